(define (problem cart-3)
  (:domain cart)
  (:objects c1 c2 - crate y1 y2 y3 y4 - yard)
  (:init
    (cart-at y4) (lane y1 y2) (lane y1 y3) (lane y3 y4) (at c1 y4) (at c2 y3))
  (:goal (and (at c1 y2) (at c2 y1))))
