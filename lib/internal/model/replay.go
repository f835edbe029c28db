package model

import (
	"errors"
	"slices"
)

// A poleStep is a change to the residue conditions that is no gauge at the poles. It is made
// again on the poles of each neighbouring problem.
type poleStep func(poles []Pole, sub *Substitution) ([]Pole, error)

// A source is a leaf with the way to get it from a neighbouring problem.
type source struct {
	atom *Atom
	of   func(*Posed) Func
}

// Replay returns this state with the jumps and residues of another posed problem
// on the same contour, and the substitution that maps this state's words to its words.
func (s *State) Replay(other *Posed) (*State, *Substitution, error) {
	if other.Err != nil {
		return nil, nil, other.Err
	}
	other, err := other.measured()
	if err != nil {
		return nil, nil, err
	}
	if !s.Posed.alike(other) {
		return nil, nil, errors.New("the problems do not have the same curves and poles in the same order")
	}
	poles, err := other.poles()
	if err != nil {
		return nil, nil, err
	}
	sub := &Substitution{atoms: map[*Atom]*Atom{}}
	for i, leaf := range s.leaves {
		sub.atoms[leaf[0].Atom] = other.leaf(i)[0].Atom
	}
	for _, source := range s.sources {
		a := source.atom
		sub.atoms[a] = Leaf(a.Name, a.Size, source.of(other), a.Rules)[0].Atom
	}
	next := s.WithEdges(slices.Clone(s.Edges))
	next.Posed, next.substitute, next.fingerprint = other, sub, nil
	next.parametrix = sub.Apply(s.parametrix)
	for i := range next.Edges {
		next.Edges[i].Jump = sub.Apply(next.Edges[i].Jump)
	}
	next.Poles = poles
	for _, step := range s.repole {
		if next.Poles, err = step(next.Poles, sub); err != nil {
			return nil, nil, err
		}
	}
	for i := range next.Poles {
		next.Poles[i].gauge = sub.Apply(s.Poles[i].gauge)
	}
	return next, sub, nil
}

// alike reports whether two problems differ only in the values of their data.
func (p *Posed) alike(other *Posed) bool {
	samePart := func(a, b PosedPart) bool { return slices.EqualFunc(a.Legs, b.Legs, Leg.same) }
	samePole := func(a, b Residue) bool { return a.At == b.At && a.simple() == b.simple() }
	return slices.EqualFunc(p.Parts, other.Parts, samePart) && slices.EqualFunc(p.Residues, other.Residues, samePole) &&
		p.Left == other.Left && p.shape == other.shape && (p.Far == nil) == (other.Far == nil) && slices.Equal(p.Powers, other.Powers)
}

// mapped returns the function that puts every letter of a word through a homomorphism of matrix
// functions. Letters that cancel before it cancel after it. The function may be called concurrently.
func mapped(image func(letter Word) Word) func(Word) Word {
	known := &Substitution{atoms: map[*Atom]*Atom{}}
	return func(w Word) Word {
		known.mu.Lock()
		defer known.mu.Unlock()
		result := slices.Clone(w)
		for i, l := range w {
			if known.atoms[l.Atom] == nil {
				known.atoms[l.Atom] = image(Word{{Atom: l.Atom}})[0].Atom
			}
			result[i].Atom = known.atoms[l.Atom]
		}
		return result
	}
}

// withJumps returns a copy of the edges with other words.
func withJumps(edges []Edge, image func(Word) Word) []Edge {
	edges = slices.Clone(edges)
	for i := range edges {
		edges[i].Jump = image(edges[i].Jump)
	}
	return edges
}
