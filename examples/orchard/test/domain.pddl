; A picker walks over a field by coordinates. The press stands at 0, 0.
(define (domain orchard)
  (:requirements :typing :numeric-fluents)
  (:types tree)
  (:functions (x) (y) (tree-x ?t - tree) (tree-y ?t - tree) (apples ?t - tree) (basket) (juice))
  (:action east :effect (increase (x) 1))
  (:action west :effect (decrease (x) 1))
  (:action north :effect (increase (y) 1))
  (:action south :effect (decrease (y) 1))
  (:action pick
    :parameters (?t - tree)
    :precondition (and (= (x) (tree-x ?t)) (= (y) (tree-y ?t)) (>= (apples ?t) 1))
    :effect (and (decrease (apples ?t) 1) (increase (basket) 1)))
  (:action press
    :precondition (and (= (x) 0) (= (y) 0) (>= (basket) 3))
    :effect (and (decrease (basket) 3) (increase (juice) 0.5))))
