(define (problem ferry-4)
  (:domain ferry)
  (:objects
    car1 car2 car3 car4 - car
    port1 port2 port3 port4 port5 - port)
  (:init (deck-free) (moored port3)
    (parked car1 port5) (parked car2 port3) (parked car3 port1) (parked car4 port2))
  (:goal (and
    (parked car1 port3) (parked car2 port2) (parked car3 port3) (parked car4 port1))))
