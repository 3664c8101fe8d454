(define (problem cart-2)
  (:domain cart)
  (:objects c1 c2 - crate y1 y2 y3 - yard)
  (:init
    (cart-at y2) (lane y1 y2) (lane y2 y3) (at c1 y1) (at c2 y1))
  (:goal (and (at c1 y2) (at c2 y1))))
