; expect: infeasible
; The failure comes after all rounds of both loops.
(set-logic CHC_LIA)
(synth-fun outer ((i Int) (sum Int)) Bool)
(synth-fun inner ((i Int) (j Int) (sum Int)) Bool)
(constraint (outer 0 0))
(chc-constraint ((i Int) (s Int)) (and (outer i s) (< i 5000)) (inner i 0 s))
(chc-constraint ((i Int) (j Int) (s Int)) (and (inner i j s) (< j 700)) (inner i (+ j 1) (+ s 2)))
(chc-constraint ((i Int) (j Int) (s Int)) (and (inner i j s) (>= j 700)) (outer (+ i 1) s))
(chc-constraint ((i Int) (s Int)) (and (outer i s) (>= i 5000) (= s 7000000)) false)
(check-synth)
