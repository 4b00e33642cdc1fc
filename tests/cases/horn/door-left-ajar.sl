; expect: infeasible
; a lift as one loop over a program counter: closing leaves the door ajar
(set-logic LIA)
(synth-inv lift ((pc Int) (door Int) (floor Int)))
(define-fun start ((pc Int) (door Int) (floor Int)) Bool (and (= pc 0) (= door 0)))
(define-fun step ((pc Int) (door Int) (floor Int) (pc! Int) (door! Int) (floor! Int)) Bool
  (or (and (= pc 0) (or (= pc! 1) (= pc! 3)) (= door! door) (= floor! floor))
      (and (= pc 1) (= pc! 2) (= door! 7) (= floor! floor))
      (and (= pc 2) (= pc! 0) (= door! (- door 6)) (= floor! floor))
      (and (= pc 3) (= door 0) (= pc! 0) (= door! door) (> floor! floor))
      (and (= pc 3) (distinct door 0) (= pc! 4) (= door! door) (= floor! floor))))
(define-fun safe ((pc Int) (door Int) (floor Int)) Bool (distinct pc 4))
(inv-constraint lift start step safe)
(check-synth)
