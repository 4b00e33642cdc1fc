; Round an address up to a multiple of 16.
(set-logic LIA)
(synth-fun align ((address Int)) Int)
(declare-var a Int)
(constraint (= (mod (align a) 16) 0))
(constraint (<= a (align a) (+ a 15)))
(check-synth)
