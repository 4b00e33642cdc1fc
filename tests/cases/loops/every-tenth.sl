; expect: infeasible
; The guard has a mod in it, and the failure is ten million steps deep.
(set-logic LIA)
(synth-fun inv ((x Int) (y Int)) Bool)
(declare-var x Int)
(declare-var y Int)
(constraint (inv 0 0))
(constraint (=> (inv x y) (inv (+ x 1) (ite (= (mod x 10) 0) (+ y 1) y))))
(constraint (=> (inv x y) (< y 1000000)))
(check-synth)
