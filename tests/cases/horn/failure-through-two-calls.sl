; expect: infeasible
; no chain of one-premise clauses leads to the failure
(set-logic LIA)
(synth-inv sum ((x Int)))
(declare-var x Int)
(declare-var y Int)
(constraint (sum 3))
(constraint (=> (and (sum x) (sum y)) (sum (+ x y 1))))
(constraint (not (sum 15)))
(check-synth)
