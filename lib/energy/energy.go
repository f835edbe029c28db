// Package energy finds the g-function of a problem on any contour, from samples of its jumps.
//
// Put Φ = T·exp diag(g₁, …, gₘ) and h = Re g. Among the h that are harmonic off the contour, grow as Φ does, and keep
// every entry off the diagonal of the new jumps below one, there is one of least Dirichlet energy. Find moves the
// contour so as to lower that energy further. The bands are where the charge of h then sits.
//
//  1. On a fixed contour, the charges on its panels solve a convex quadratic programme.
//  2. The contour flows along the force on its charges, which vanishes where the S-property holds.
//  3. Each band becomes an arc, on which g is a series. Newton's method polishes the ends.
//  4. The gaps are laid through the valleys, and the problem is rerouted and conjugated.
//
// It is written on package move alone. The conjugation is exact for any g, and each reroute is checked,
// so a poor search costs digits and never gives a wrong value.
package energy

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"rhp/lib/contour"
	"rhp/lib/descent"
	"rhp/lib/geom"
	"rhp/lib/move"
)

// maxSingular is the number of singular points that the search may learn of from refused changes.
const maxSingular = 5

// worthBalancing is the difference in level from which a constant g pays.
const worthBalancing = 3

// Find is the move that deforms the contour to one of least energy, and conjugates by its g-function.
// It leaves the bands for Lens to open.
func Find(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	c, err := move.Start(p, options...)
	if err != nil {
		return nil, err
	}
	if c.Size() == 1 {
		return p, nil
	}
	whole := c
	for _, j := range c.Junctions() {
		whole, _ = whole.Join(j.At)
	}
	whole = unwound(whole)
	next, err := search(whole)
	switch {
	case c.Context().Err() != nil:
		return nil, c.Context().Err()
	case err != nil:
		return c.Obstructed(fmt.Errorf("by a g-function, since %w", err)).Problem(), nil
	case next == whole:
		return p, nil
	}
	return next.Problem(), nil
}

// search returns c itself if no g is needed.
func search(c *move.Contour) (next *move.Contour, err error) {
	singular := singularPoints(c)
	var f *flow
	for range maxSingular {
		if f == nil {
			if f, err = newFlow(c, singular); err != nil || len(f.chains) == 0 {
				return c, err
			}
			if err := f.descend(); err != nil {
				return nil, err
			}
		}
		next, err = f.conjugated()
		fault := new(move.Fault)
		if !errors.As(err, &fault) || !fault.Isolated {
			break
		}
		if !f.markEnd(fault.At) { // the flow has passed over the point, and must keep clear of it
			singular, f = append(singular, fault.At), nil
		}
	}
	return next, err
}

// markEnd marks the ends of chains that lie at a singular point, and reports whether there is a new one.
func (f *flow) markEnd(z complex128) (found bool) {
	const near = 1e-6 // share of a chain's size, within which the check places a fault
	for c := range f.chains {
		ch := &f.chains[c]
		for k, end := range [2]complex128{ch.Start(), ch.End()} {
			if !closed(ch.Part) && !ch.singular[k] && geom.Abs(z-end) < near*geom.Bounds(ch.Path...).Size() {
				ch.singular[k], found = true, true
			}
		}
	}
	return found
}

// singularPoints returns those that are declared, and one inside each closed part.
func singularPoints(c *move.Contour) (points []complex128) {
	for _, part := range c.Parts() {
		poles, cuts, _ := part.Jump.Declared()
		points = append(points, poles...)
		for _, cut := range cuts {
			points = append(points, cut.Ends()...)
		}
		if fault := new(move.Fault); closed(part) && errors.As(c.Check(part.Jump, part.Path), &fault) && fault.Isolated {
			points = append(points, fault.At)
		}
	}
	return points
}

func closed(part move.Part) bool {
	return !part.Path[len(part.Path)-1].Ray && part.Start() == part.End()
}

// conjugated reroutes each chain along its bands and gaps, and conjugates.
func (f *flow) conjugated() (*move.Contour, error) {
	bands := f.bands()
	if f.closesUp(bands) {
		if c, err := f.encircled(bands); err == nil && isTame(c) {
			return c, nil
		}
	} else {
		bands = f.joined(bands)
	}
	bands, g, err := f.polish(bands)
	if err != nil {
		return nil, err
	}
	c := f.Contour
	if len(bands) == 0 && floats.Max(g.Constant)-floats.Min(g.Constant) < worthBalancing {
		return c, nil
	}
	for k, chain := range f.chains {
		if len(bands) == 0 || chain.Pinned {
			continue
		}
		if c, err = c.Reroute(f.route(k, bands, &g)); err != nil {
			return nil, err
		}
	}
	if c, err = c.ConjugateBy(g); err != nil {
		return nil, err
	}
	if len(bands) == 0 {
		return c.Note("balanced the jumps by a constant diagonal conjugation"), nil
	}
	var names []string
	for _, b := range g.Bands {
		names = append(names, fmt.Sprintf("a band of charge %d from %s to %s", b.Mass, geom.Show(b.Arc.A), geom.Show(b.Arc.B)))
	}
	return c.Note("moved the contour to least energy, and conjugated by a g-function with %s", strings.Join(names, ", and ")), nil
}

// An entry is a place in a jump.
type entry struct{ row, col int }

// dot returns how much a unit charge for one entry raises the other: the product of eᵢ − eⱼ for the two.
func (e entry) dot(other entry) float64 { return e.sign(other.row) - e.sign(other.col) }

// sign returns the charge that a unit for the entry puts in a column.
func (e entry) sign(column int) float64 {
	switch column {
	case e.row:
		return 1
	case e.col:
		return -1
	}
	return 0
}

// logSlope returns the derivative of the logarithm of an entry in the parameter of a piece.
func logSlope(jump move.Jump, e entry, p geom.Piece, t float64) complex128 {
	step := min(1e-7, (1-math.Abs(t))/100) // turns a phase of 10⁷ radians by less than π
	change := jump.Log(p.At(t+step)).At(e.row, e.col) - jump.Log(p.At(t-step)).At(e.row, e.col)
	return geom.Scale(0.5/step, complex(real(change), math.Remainder(imag(change), 2*math.Pi)))
}

// isTame reports whether the jumps on a contour are of moderate size, or become so when they are taken off their hills.
func isTame(c *move.Contour) bool {
	const moderate = 5 // the level that costs about two digits
	p, err := descent.Tame(c.Problem(), contour.WithContext(c.Context()))
	if err == nil {
		c, err = move.Start(p)
	}
	return err == nil && !slices.ContainsFunc(c.Parts(), func(p move.Part) bool { return p.Jump.Survey(p.Path...).Peak > moderate })
}
