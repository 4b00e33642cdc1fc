; expect: infeasible
; The query has two premises, each from a long loop.
(set-logic CHC_LIA)
(synth-fun threes ((x Int)) Bool)
(synth-fun fives ((x Int)) Bool)
(declare-var x Int)
(constraint (and (threes 0) (=> (threes x) (threes (+ x 3)))))
(constraint (and (fives 0) (=> (fives x) (fives (+ x 5)))))
(constraint (=> (and (threes x) (fives x)) (< x 1000000)))
(check-synth)
