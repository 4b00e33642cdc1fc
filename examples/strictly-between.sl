; Impossible: no integer lies strictly between two neighbours.
(set-logic LIA)
(synth-fun middle ((low Int) (high Int)) Int)
(declare-var low Int)
(declare-var high Int)
(constraint (=> (< low high) (< low (middle low high))))
(constraint (=> (< low high) (< (middle low high) high)))
(check-synth)
