(define (problem cart-1)
  (:domain cart)
  (:objects c1 - crate y1 y2 y3 - yard)
  (:init
    (cart-at y1) (lane y1 y2) (lane y2 y3) (at c1 y1))
  (:goal (and (at c1 y2))))
