; A cart takes along whatever is in it. A crate is where the cart is, until it is unloaded.
(define (domain cart)
  (:requirements :adl)
  (:types crate yard)
  (:predicates (cart-at ?y - yard) (lane ?from ?to - yard) (at ?c - crate ?y - yard) (loaded ?c - crate))
  (:action pull
    :parameters (?from ?to - yard)
    :precondition (and (cart-at ?from) (or (lane ?from ?to) (lane ?to ?from)))
    :effect (and (not (cart-at ?from)) (cart-at ?to)
                 (forall (?c - crate)
                   (when (loaded ?c) (and (not (at ?c ?from)) (at ?c ?to))))))
  (:action load
    :parameters (?c - crate ?y - yard)
    :precondition (and (cart-at ?y) (at ?c ?y) (not (loaded ?c)))
    :effect (loaded ?c))
  (:action unload
    :parameters (?c - crate)
    :precondition (loaded ?c)
    :effect (not (loaded ?c))))
