; A real number strictly between two others.
(set-logic LRA)
(synth-fun between ((a Real) (b Real)) Real)
(declare-var a Real)
(declare-var b Real)
(constraint (=> (< a b) (< a (between a b) b)))
(check-synth)
