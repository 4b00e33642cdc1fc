; A bit trick, from examples alone.
(set-logic BV)
(synth-fun clear ((x (_ BitVec 8))) (_ BitVec 8))
(constraint (= (clear #b00001100) #b00001000))
(constraint (= (clear #b11111111) #b11111110))
(constraint (= (clear #b01000000) #b00000000))
(constraint (= (clear #b10110000) #b10100000))
(constraint (= (clear #b00000111) #b00000110))
(check-synth)
