; expect: feasible
; examples, under the default grammar
(set-logic SLIA)
(synth-fun short ((name String)) String)
(constraint (= (short "Ada Lovelace") "A. Lovelace"))
(constraint (= (short "Alan Turing") "A. Turing"))
(constraint (= (short "Grace Hopper") "G. Hopper"))
(constraint (= (short "Emmy Noether") "E. Noether"))
(check-synth)
