package model

import (
	"errors"
	"fmt"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// MaxPieces limits the segments, rays and arcs of a posed problem.
const MaxPieces = 2000

// prepare checks a posed problem, arranges its parts and cuts off its rays.
func prepare(p *Posed) (*State, error) {
	size, err := p.size()
	if err != nil {
		return nil, err
	}
	s := &State{Posed: p, Size: size}
	var edges []Edge
	for i, part := range p.Parts {
		leaf := p.leaf(i, size)
		s.leaves = append(s.leaves, leaf)
		for _, leg := range part.Legs {
			e := Edge{Piece: leg.Piece, Jump: leaf, Part: i}
			if leg.Backward {
				e.Jump = leaf.Inverse()
			}
			edges = append(edges, e)
		}
	}
	if len(edges) > MaxPieces {
		return nil, fmt.Errorf("the contour has %d pieces, past the limit of %d", len(edges), MaxPieces)
	}
	s.fingerprint = make([]sample, 0, 3*len(edges))
	for _, e := range p.merge(edges) {
		cut := []Edge{e}
		if e.Ray {
			if cut, err = CutRay(e); err != nil {
				return nil, p.Blame(e.Part, err)
			}
		}
		if cut == nil {
			s.Idle = append(s.Idle, e)
			s.remember(e.Jump, e.Piece)
			continue
		}
		s.Edges = append(s.Edges, cut...)
		s.addCorners(e.Piece)
		s.remember(e.Jump, cut[0].Piece)
	}
	if s.Poles, err = p.poles(size); err != nil {
		return nil, err
	}
	return s, nil
}

// merge arranges the edges. Where parts overlap, each one lies to the left of those
// added before it, as seen along the first: their jumps multiply in the order given.
func (p *Posed) merge(edges []Edge) []Edge {
	var merged []Edge
	for _, cell := range geom.Arrange(Pieces(edges)) {
		first := edges[cell.Covers[0].Index]
		words := make([]Word, len(cell.Covers))
		for k, cover := range cell.Covers {
			if words[k] = edges[cover.Index].Jump; cover.Backward {
				words[k] = words[k].Inverse()
			}
		}
		if first.Jump[0].Inverse { // the first part is an inward ray
			slices.Reverse(words)
		}
		if jump := Product(words...); len(jump) > 0 {
			merged = append(merged, Edge{Piece: cell.Piece, Jump: jump, Part: first.Part})
		}
	}
	for i, e := range merged {
		if !e.Ray {
			merged[i] = e.Forward()
		}
	}
	return merged
}

// Forward reverses a finite edge if that saves inversions.
func (e Edge) Forward() Edge {
	if slices.ContainsFunc(e.Jump, func(l Letter) bool { return !l.Inverse }) {
		return e
	}
	return e.Reversed()
}

func (p *Posed) leaf(i, size int) Word {
	leaf := Leaf(fmt.Sprintf("G%d", i+1), size, p.inner(p.Parts[i].Jump), p.Parts[i].Rules)
	leaf[0].Atom.exp = p.innerExp(p.Parts[i].Exp)
	return leaf
}

// inner transposes a user's function if the problem multiplies from the left.
func (p *Posed) inner(f Func) Func {
	if !p.Left {
		return f
	}
	return func(z complex128) cmat.Matrix { return f(z).Transpose() }
}

// size returns the order of the jumps, and checks that all data agree on it.
func (p *Posed) size() (int, error) {
	if len(p.Parts) == 0 && len(p.Residues) == 0 {
		return 0, errors.New("the problem has no parts: add one with Add(curve, jump)")
	}
	size := 0
	for i, part := range p.Parts {
		z := part.Legs[0].At(-0.371)
		g, err := Call(part.Jump, z)
		rows, cols := g.Dims()
		switch {
		case err != nil:
		case rows != cols || rows == 0:
			err = fmt.Errorf("the jump is %d×%d at z = %s, but it must be square and not empty", rows, cols, geom.Show(z))
		case i > 0 && rows != size:
			err = fmt.Errorf("the jump is %d×%d at z = %s, but that of part 1 is %d×%d", rows, cols, geom.Show(z), size, size)
		}
		if err != nil {
			return 0, p.Blame(i, err)
		}
		size = rows
	}
	if size == 0 {
		size, _ = p.Residues[0].N.Dims()
	}
	rows, cols := p.AtInfinity.Dims()
	if rows > 0 && (p.Left && rows != size || !p.Left && cols != size) {
		return 0, fmt.Errorf("the value at infinity is %d×%d, which does not fit %d×%d jumps", rows, cols, size, size)
	}
	if p.Powers != nil && len(p.Powers) != size {
		return 0, fmt.Errorf("there are %d powers at infinity, but the jumps are %d×%d", len(p.Powers), size, size)
	}
	return size, nil
}
