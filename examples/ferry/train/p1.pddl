(define (problem ferry-1)
  (:domain ferry)
  (:objects
    car1 - car
    port1 port2 port3 - port)
  (:init (deck-free) (moored port3)
    (parked car1 port1))
  (:goal (and
    (parked car1 port2))))
