; expect: infeasible
; the sum passes its limit only after a million rounds
(set-logic LIA)
(synth-inv inv ((i Int) (s Int)))
(declare-var i Int)
(declare-var s Int)
(constraint (inv 0 0))
(constraint (=> (inv i s) (inv (+ i 1) (+ s i))))
(constraint (=> (inv i s) (< s 500000000000)))
(check-synth)
