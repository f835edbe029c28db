package colloc

import (
	"math"
	"slices"
	"sync"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/tails"
)

// omissions returns those of the records, and the stretches that are left out as negligible.
func (m *mesh) omissions() []model.Omission {
	all := m.state.Omissions()
	for _, s := range m.faint {
		if weight, x := s.Weight(), s.Heaviest(); weight > 0 {
			width := weight / x.Strength
			change := x.G.Sub(cmat.Identity(m.state.Size)).Scale(complex(2*width, 0))
			all = append(all, model.Omission{Piece: s.Piece, Width: width, At: x.Z, Change: change, Sampled: true})
		}
	}
	return all
}

// amplification bounds the entries of Φ·δG·Φ⁻¹ on the contour, for a δG of size one that is zero wherever G − I
// always is. For triangular jumps that is far less than ‖Φ‖², which is the most that it can be.
func (d *density) amplification(probes [][]probe, most float64) float64 {
	if most <= 100 { // too little to gain
		return most
	}
	size, largest := d.state.Size, 0.0
	live := make([]float64, size*size)
	all := slices.Concat(probes...)
	for _, q := range all {
		for e, height := range entrywise.Moduli(q.h, 1) {
			if height > 0 {
				live[e] = 1
			}
		}
	}
	if !slices.Contains(live, 0) || !slices.Contains(live, 1) {
		return most
	}
	pattern := entrywise.Real(size, live)
	for _, q := range all {
		largest = max(largest, entrywise.Largest(entrywise.Abs(q.minus).Mul(pattern).Mul(entrywise.Abs(q.minus.Add(q.u).Inv()))))
	}
	return min(most, 2*largest) // Φ is sampled on one side, and not at the ends
}

// largestNear returns the largest norm of Φ₋ and its inverse on the panels around an omission, which has some.
func (d *density) largestNear(probes [][]probe, o model.Omission) float64 {
	largest := 1.0
	for i, p := range d.panels {
		if geom.Abs(p.A-o.A) < 2*o.Width {
			for _, q := range probes[i] {
				largest = max(largest, q.minus.Norm(), q.minus.Inv().Norm())
			}
		}
	}
	return largest
}

// addOmissions bounds ∫ Φ·δG·Φ⁻¹ dz/2π over what was left out or replaced.
func (d *density) addOmissions(c *check, probes [][]probe) {
	identity, row := cmat.Identity(d.state.Size), make([]complex128, d.nodes)
	amplification := sync.OnceValue(func() float64 { return d.amplification(probes, c.largest*c.largest) })
	everywhere := func(o model.Omission, mass float64) {
		c.sources = append(c.sources, source{o, slices.Repeat([]float64{mass}, len(d.entries))})
	}
	if lost, misfit, _ := d.state.Errors(); lost+misfit > 0 {
		// It may be anywhere, on a stretch that is not much shorter than the contour.
		c.dropped = (lost*c.largest*c.largest + misfit*amplification()) / (2 * math.Pi)
		everywhere(model.Omission{Reach: func(complex128) float64 { return 1e3 / d.scale }}, c.dropped)
	}
	if d.far.Unpaired > 0 {
		length := d.far.Open.Reach / 10
		everywhere(model.Omission{Reach: func(complex128) float64 { return 1 / length }}, d.far.Unpaired*length)
		if c.cause = tails.ErrSlow; d.far.Limit == tails.Diverges { // or else it is far below what is left of first order
			c.dropped += d.far.Unpaired * length
		}
	}
	largest := c.dropped
	for _, o := range d.omissions() {
		change, share := o.Change, 0.0
		if o.Misfit > 0 {
			// Φ may be far larger elsewhere, as beside a pole. A digit covers its growth towards the place.
			share = o.Misfit * min(amplification(), math.Pow(10*d.largestNear(probes, o), 2)) / (2 * math.Pi)
			everywhere(o, share)
		} else {
			if change.Norm() > 1e-30 { // below that, no Φ that has digits makes a difference
				step := geom.Scale(1e-9*min(d.scale, o.Width), 0.6+0.8i)
				phi := identity.Add(d.transform(row, &target{end: o.At, offset: step, towards: step, direction: 0.6 + 0.8i}))
				change = phi.Mul(change).Mul(phi.Inv())
			}
			c.sources = append(c.sources, source{o, entrywise.Moduli(change, 1/(2*math.Pi))})
			share = o.ForResidue() * d.effect(change) / (2 * math.Pi)
		}
		if c.dropped += share; share > largest {
			c.cause, largest = o.Cause, share
		}
	}
}
