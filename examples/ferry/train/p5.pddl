(define (problem ferry-5)
  (:domain ferry)
  (:objects
    car1 car2 car3 car4 car5 - car
    port1 port2 port3 port4 - port)
  (:init (deck-free) (moored port4)
    (parked car1 port3) (parked car2 port2) (parked car3 port3) (parked car4 port3)
    (parked car5 port3))
  (:goal (and
    (parked car1 port1) (parked car2 port4) (parked car3 port4) (parked car4 port1)
    (parked car5 port4))))
