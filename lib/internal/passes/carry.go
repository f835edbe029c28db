package passes

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// The jump on a traced curve is carried to arcs nearby, and Φ is multiplied by it in the slivers
// between the two. A jump that is not analytic is first replaced by a polynomial in the arc's
// coordinate, which matches it on the curve. So the arcs see the continuation of Φ, which is
// as smooth as the curve and its jump, and their corners do no harm.

// A sliver is a leg with the jump that its arc has.
type sliver struct {
	posing.Leg
	jump words.Word
}

// shortShare is the share of the longest leg below which a piece always gets a polynomial. No move
// is needed on so little, and there the check for analyticity is slow to fail.
const shortShare = 0.005

// A carrier moves the jumps of traced legs.
type carrier struct {
	ctx     context.Context
	state   *model.State
	record  model.Record
	slivers []sliver
	edges   []model.Edge

	// Of the part under way:
	part     int
	shortest float64 // of the pieces on which its jump is checked for analyticity

	// Of the leg under way:
	leg        posing.Leg
	neighbours []posing.Leg
	points     []complex128 // poles, and ends of the neighbours
}

// carried returns the edges of the posed parts, and the record for those on traced legs.
func carried(ctx context.Context, s *model.State) ([]model.Edge, model.Record, error) {
	c := &carrier{ctx: ctx, state: s}
	for i, part := range s.Posed.Parts {
		c.part, c.shortest = i, 0
		for _, leg := range part.Legs {
			c.shortest = max(c.shortest, shortShare*leg.Length())
		}
		for k, leg := range part.Legs {
			if !leg.Traced() {
				e := model.Edge{Piece: leg.Piece, Jump: s.Leaf(i), Part: i}
				if leg.Backward {
					e.Jump = e.Jump.Inverse()
				}
				c.edges = append(c.edges, e)
			} else if err := c.carryLeg(k); err != nil {
				return nil, model.Record{}, s.Posed.Blame(i, err)
			}
		}
	}
	if slivers := c.slivers; slivers != nil {
		c.record.Gauge = func(z complex128) words.Word {
			for _, v := range slivers {
				if side := v.Encloses(z); side != 0 {
					return v.jump.Power(side)
				}
			}
			return nil
		}
	}
	return c.edges, c.record, nil
}

func (c *carrier) carryLeg(index int) error {
	p, part := c.state.Posed, c.part
	c.leg, c.neighbours, c.points = p.Parts[part].Legs[index], nil, nil
	middle, length := c.leg.At(0), c.leg.Length()
	for i, other := range p.Parts {
		for k, leg := range other.Legs {
			if _, distance := leg.Nearest(middle); distance < length && (i != part || k != index) {
				c.neighbours, c.points = append(c.neighbours, leg), append(c.points, leg.Ends()...)
			}
		}
	}
	stops := c.meetings()
	for _, r := range p.Residues {
		c.points = append(c.points, r.At)
	}
	c.record.Watched = append(c.record.Watched, model.Watching(c.state.Leaf(part), geom.Segment(middle, middle))...)
	for k := 1; k < len(stops); k++ {
		if err := c.carry(stops[k-1], stops[k], !p.Parts[part].Rules.Pinned, math.Inf(1)); err != nil {
			return err
		}
	}
	return nil
}

// meetings returns the parameters of the ends of the leg, and of the places where its neighbours meet it.
func (c *carrier) meetings() []float64 {
	stops := []float64{-1, 1}
	add := func(t float64) {
		if !slices.ContainsFunc(stops, func(u float64) bool { return geom.Abs(c.leg.At(t)-c.leg.At(u)) < 8*c.leg.Slack(c.leg.A) }) {
			stops = append(stops, t)
		}
	}
	for _, z := range c.points {
		if t, holds := c.leg.Holds(z); holds {
			add(t)
		}
	}
	for _, other := range c.neighbours {
		side := func(t float64) float64 {
			z := c.leg.At(t)
			u, _ := other.Nearest(z)
			return imag((z - other.At(u)) / geom.Unit(other.Velocity(u)))
		}
		ts, before := sampling.Coarse, side(-1)
		for k := 1; k < len(ts); k++ {
			after := side(ts[k])
			if before*after <= 0 && max(math.Abs(before), math.Abs(after)) > c.leg.Slack(c.leg.A) {
				_, t := geom.Bisect(ts[k-1], ts[k], 52, func(t float64) bool { return side(t)*before > 0 })
				if _, holds := other.Holds(c.leg.At(t)); holds {
					add(t)
				}
			}
			before = after
		}
	}
	slices.Sort(stops)
	return stops
}

// carry adds the edges for the leg between two parameters. coarser is the misfit of the polynomial on the half's parent.
func (c *carrier) carry(from, to float64, mayBeAnalytic bool, coarser float64) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	leg, leaf := c.leg, c.state.Leaf(c.part)
	if to-from < 2 {
		leg = c.leg.Between(from, to)
	}
	accept := func(jump words.Word, pinned bool) error {
		if c.edges = append(c.edges, model.Edge{Piece: leg.Piece, Jump: jump, Part: c.part, Pinned: pinned}); leg.Traced() {
			c.slivers = append(c.slivers, sliver{leg, jump})
		}
		return nil
	}
	if !leg.Traced() {
		return accept(leaf, false)
	}
	misfit, fault := math.Inf(1), new(analytic.Fault)
	crowded := c.crowded(leg)
	if mayBeAnalytic = mayBeAnalytic && leg.Length() > c.shortest; mayBeAnalytic && !crowded {
		rim := around(leg)
		switch err := analytic.Admissible(c.ctx, leaf, rim); {
		case err == nil && keepsSize(leg, leaf):
			c.record.Valid = append(c.record.Valid, model.Region{Word: leaf, Rim: rim})
			return accept(leaf, false)
		case errors.As(err, &fault):
			if mayBeAnalytic = false; fault.Wide {
				c.shortest = math.Inf(1)
			}
		case err != nil:
			return err
		}
	}
	if !mayBeAnalytic && !crowded {
		var size float64
		var err error
		if misfit, size, err = misfitOn(leg, leaf); err != nil {
			return err
		}
		// A misfit that halving leaves as it is, and that is small, is the rounding of the jump.
		if misfit <= 1e-14*size || misfit < 1e-11*size && misfit > coarser/4 {
			c.record.Misfit += misfit * leg.Length() / 4
			fit := func(args []words.Word) words.Func { return interpolant(leg, args[0]) }
			return accept(words.Derived(leaf.String(), c.state.Size, fit, leaf), true)
		}
	}
	if len(c.edges) > posing.MaxPieces && crowded {
		return fmt.Errorf("it runs along another curve near z = %s: give the two one jump", geom.Show(leg.A))
	} else if len(c.edges) > posing.MaxPieces {
		return fmt.Errorf("its jump needs more than %d pieces near z = %s: it is not analytic, and too rough or oscillatory", posing.MaxPieces, geom.Show(leg.A))
	}
	middle := (from + to) / 2
	for _, half := range [2][2]float64{{from, middle}, {middle, to}} {
		// An isolated singularity leaves the other half alone.
		away := fault.Reason != "" && !fault.Wide && geom.Abs(fault.At-c.leg.At((half[0]+half[1])/2)) > 0.3*leg.Length()
		if err := c.carry(half[0], half[1], mayBeAnalytic || away, misfit); err != nil {
			return err
		}
	}
	return nil
}

// crowded reports whether a neighbour or a pole comes near the sliver.
func (c *carrier) crowded(leg posing.Leg) bool {
	margin := func(t float64) float64 { return 1.5 * leg.Cone() * (1 - math.Abs(t)) * leg.Length() }
	for _, z := range c.points {
		if t, distance := leg.Nearest(z); distance < margin(t)-leg.Slack(z) {
			return true
		}
	}
	for _, t := range cheb.Of(posing.TracePoints).Mid {
		for _, other := range c.neighbours {
			if _, distance := other.Nearest(leg.At(t)); distance < margin(t) {
				return true
			}
		}
	}
	return false
}

// keepsSize reports whether a jump is not much larger on the arc than on the curve.
func keepsSize(l posing.Leg, jump words.Word) bool {
	onArc, onCurve := 0.0, 1.0
	for _, t := range cheb.Of(posing.TracePoints).Mid {
		onArc, onCurve = max(onArc, sampling.Strength(jump.At(l.Piece.At(t)))), max(onCurve, sampling.Strength(jump.At(l.At(t))))
	}
	return onArc <= 3*onCurve
}

// interpolant returns the polynomial in the arc's coordinate that matches a jump on the curve.
// It takes no value at an end, where the jump may have a step.
func interpolant(l posing.Leg, jump words.Word) words.Func {
	size := jump[0].Atom.Size
	identity := cmat.Identity(size)
	var nodes, weights, values []complex128
	for _, t := range cheb.Of(posing.TracePoints).Mid {
		z := l.At(t)
		nodes, values = append(nodes, l.Coordinate(z)), jump.At(z).Sub(identity).AppendEntries(values)
	}
	for j, w := range nodes {
		product := complex(1, 0)
		for k, other := range nodes {
			if k != j {
				product *= 2 * (w - other)
			}
		}
		weights = append(weights, 1/product)
	}
	return func(z complex128) cmat.Matrix {
		w, sum, entries := l.Coordinate(z), complex(0, 0), make([]complex128, size*size)
		for j, node := range nodes {
			if w == node {
				return identity.Add(cmat.New(size, size, values[j*len(entries):][:len(entries)]))
			}
			term := weights[j] / (w - node)
			for e := range entries {
				entries[e] += term * values[j*len(entries)+e]
			}
			sum += term
		}
		return identity.Add(cmat.New(size, size, entries).Scale(1 / sum))
	}
}

// misfitOn returns the largest error of the interpolant between its nodes, and the size of the jump.
func misfitOn(l posing.Leg, jump words.Word) (misfit, size float64, err error) {
	f, broken := interpolant(l, jump), 0
	for _, t := range cheb.Of(2 * posing.TracePoints).T {
		z := l.At(t * (1 - 1e-9))
		g := jump.At(z)
		if !g.IsFinite() {
			if broken++; broken > 2 {
				return 0, 0, jump.Explain(z)
			}
			misfit = math.Inf(1)
			continue
		}
		misfit, size = max(misfit, f(z).Sub(g).Norm()), max(size, g.Norm())
	}
	return misfit, size, nil
}

// around returns two arcs that enclose the sliver of a leg.
func around(l posing.Leg) []geom.Piece {
	right, left, height := l.Piece, l.Piece, max(1.2*l.Cone(), 1e-3)
	right.Bulge, left.Bulge = math.Tan(math.Atan(l.Bulge)-height), math.Tan(math.Atan(l.Bulge)+height)
	return []geom.Piece{right, left.Reversed()}
}
