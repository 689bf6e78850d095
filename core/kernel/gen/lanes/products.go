package main

import (
	asm "github.com/mmcloughlin/avo/build"
)

// The layouts of kernel.Term and kernel.VaryingTerm.
const (
	termTo, termFrom, termValue = 0, 4, 8
	termSlot, termScale         = 8, 12
	termBytes                   = 16
	laneBytes                   = 1 << laneShift
)

func (s isa) addTerms() {
	s.function("addTerms", "func(n int, terms, x, y *byte)")
	n, terms, x, y := argument("n"), argument("terms"), argument("x"), argument("y")
	repeat("term", n, func() {
		target := s.indexed(y, laneOffset(at(terms, termTo)))
		sum := s.load(target)
		addProduct(sum, s.broadcast(at(terms, termValue)), s.indexed(x, laneOffset(at(terms, termFrom))))
		move(sum, target)
		advance(termBytes, terms)
	})
	leave()
}

func (s isa) addVaryingTerms() {
	s.function("addVaryingTerms", "func(n int, terms, values, x, y *byte)")
	n, terms, values, x, y := argument("n"), argument("terms"), argument("values"), argument("x"), argument("y")
	repeat("term", n, func() {
		scale := asm.XMM()
		asm.VMOVSS(at(terms, termScale), scale)
		asm.VCVTSS2SD(scale, scale, scale)
		value := s.mul(s.broadcast(scale), s.indexed(values, laneOffset(at(terms, termSlot))))
		target := s.indexed(y, laneOffset(at(terms, termTo)))
		sum := s.load(target)
		addProduct(sum, value, s.indexed(x, laneOffset(at(terms, termFrom))))
		move(sum, target)
		advance(termBytes, terms)
	})
	leave()
}

func (s isa) addScaledLanes() {
	s.function("addScaledLanes", "func(n int, scale, x, y *byte)")
	n, x, y := argument("n"), argument("x"), argument("y")
	scale := s.load(s.memory(at(argument("scale"), 0)))
	repeat("lane", n, func() {
		sum := s.load(s.memory(at(y, 0)))
		addProduct(sum, scale, s.memory(at(x, 0)))
		move(sum, s.memory(at(y, 0)))
		advance(laneBytes, x, y)
	})
	leave()
}
