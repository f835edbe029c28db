package words

import (
	"cmp"
	"slices"
	"sync"
)

// A Substitution replaces leaves, and rebuilds the atoms derived from them. It may be used concurrently.
// A nil Substitution changes nothing.
type Substitution struct {
	mu    sync.Mutex
	atoms map[*Atom]*Atom
}

// Substituting returns the substitution of each old leaf by the new one in its place.
func Substituting(old, new []Word) *Substitution {
	s := &Substitution{atoms: map[*Atom]*Atom{}}
	for k, leaf := range old {
		s.atoms[leaf[0].Atom] = new[k][0].Atom
	}
	return s
}

// Apply returns the word with its leaves replaced.
func (s *Substitution) Apply(w Word) Word {
	if s == nil {
		return w
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.apply(w)
}

func (s *Substitution) apply(w Word) Word {
	result := slices.Clone(w)
	for i, l := range w {
		if s.atoms[l.Atom] == nil && len(l.Atom.Args) > 0 {
			s.atoms[l.Atom] = s.rebuilt(*l.Atom)
		}
		result[i].Atom = cmp.Or(s.atoms[l.Atom], l.Atom)
	}
	return result
}

func (s *Substitution) rebuilt(a Atom) *Atom {
	a.Args = slices.Clone(a.Args)
	for k, arg := range a.Args {
		a.Args[k] = s.apply(arg)
	}
	if a.build != nil {
		a.eval = a.build(a.Args)
	} else {
		a.exp = a.buildExp(a.Args)
		a.eval = MultipliedOut(a.exp)
	}
	return &a
}

// Mapped returns the function that puts every letter of a word through a homomorphism of matrix
// functions. Letters that cancel before it cancel after it.
func Mapped(image func(letter Word) Word) func(Word) Word {
	known := map[*Atom]*Atom{}
	return func(w Word) Word {
		result := slices.Clone(w)
		for i, l := range w {
			if known[l.Atom] == nil {
				known[l.Atom] = image(Word{{Atom: l.Atom}})[0].Atom
			}
			result[i].Atom = known[l.Atom]
		}
		return result
	}
}
