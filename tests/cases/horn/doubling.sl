; expect: infeasible
; The derivation uses each fact twice, and starts from a ground clause.
(set-logic CHC_LIA)
(synth-fun one ((x Int)) Bool)
(synth-fun two ((x Int)) Bool)
(synth-fun four ((x Int)) Bool)
(constraint (one 1))
(chc-constraint ((x Int) (y Int)) (and (one x) (one y)) (two (+ x y)))
(chc-constraint ((x Int) (y Int)) (and (two x) (two y)) (four (+ x y)))
(chc-constraint ((x Int)) (four x) (< x 4))
(check-synth)
