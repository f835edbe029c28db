package colloc

import (
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/tails"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// A panelCheck is what the residual on one panel shows.
type panelCheck struct {
	error    float64   // its share of the estimate
	excess   float64   // the residual over its rounding; more points help only if it is above 2
	residual float64   // the largest ‖R‖
	signed   float64   // its share without absolute values
	peaks    []float64 // the largest value of each entry of R·Φ₊⁻¹
	masses   []float64 // of each entry of R·Φ₊⁻¹, probe after probe
	beyond   float64   // on an open tail, the part of error that the masses do not show
	margin   float64   // the factor on the masses for what the probes miss
	heights  []float64 // the largest value of each entry of U
}

// A check is the error analysis of a solution.
type check struct {
	panels         []panelCheck
	sources        []source
	dropped        float64 // the share of the sources: what was left out as negligible
	tails          float64 // the share of the ladders on open tails
	cause          error   // of the largest omission, if it has one
	poles          float64 // the share of the residue conditions
	unmet          float64 // the part of it from equations that are not solved to their rounding
	sensitivity    float64 // the most that the residue changes with the logarithms of the constants at the poles
	rounding       float64 // the share of the residue conditions, the parametrix and those ladders
	relative       float64 // the size of R·Φ₊⁻¹, which must be small for a first-order analysis to hold
	largest, least float64 // of ‖Φ₋‖
}

func (c *check) total() float64 {
	sum := c.dropped + c.rounding
	for _, p := range c.panels {
		sum += p.error
	}
	return sum * c.secondOrder()
}

// secondOrder is the factor that covers what a first-order analysis leaves out.
func (c *check) secondOrder() float64 { return 1 + 20*min(c.relative, 1) }

// firstOrder is the relative residual up to which the analysis holds.
const firstOrder = 0.03

func (c *check) trusted() bool { return c.relative < firstOrder }

// blamesPoles reports whether the residue conditions account for most of the error.
func (c *check) blamesPoles() bool { return c.poles*c.secondOrder() > c.total()/2 }

// worst returns the index of the panel with the largest share of the error, or −1 if there is none.
func (c *check) worst() int {
	worst := -1
	for i, p := range c.panels {
		if worst < 0 || p.error > c.panels[worst].error {
			worst = i
		}
	}
	return worst
}

// patience returns the number of rounds that refinement may go on without progress.
// Far above rounding, it takes a few to close in on a singularity.
func (c *check) patience() int {
	if i := c.worst(); i >= 0 && c.trusted() && c.panels[i].excess > 1e3 {
		return 6
	}
	return 2
}

// A probe is a point between two nodes, where the residual is largest.
type probe struct {
	t, weight   float64     // the weight is for ∫ |dz|/2π
	minus, u, h cmat.Matrix // Φ₋, U and G − I
}

func (q *probe) residual() cmat.Matrix { return q.u.Sub(q.minus.Mul(q.h)) }

// probes evaluates the solution between the nodes of each panel.
// The jumps are called from this goroutine alone; the rest runs on all free cores.
func (d *density) probes(pivoted bool) ([][]probe, error) {
	identity := cmat.Identity(d.state.Size)
	all := make([][]probe, len(d.panels))
	var jobs [][2]int
	const chunk = 16
	for i, p := range d.panels {
		all[i] = make([]probe, len(p.grid.Mid))
		for k, t := range p.grid.Mid {
			weight := p.grid.MidSpan[k]
			if pivoted { // the residual may vanish at any node or midpoint, so the probe goes halfway between the two
				t, weight = math.Cos((math.Acos(t)+math.Acos(p.grid.T[k+k%2]))/2), math.Sqrt2*weight
			}
			g, err := sampling.At(p.Jump, p, t)
			if err != nil {
				return nil, d.blame(p, err)
			}
			all[i][k] = probe{t: t, weight: weight * geom.Abs(p.Velocity(t)) / (2 * math.Pi), h: g.Sub(identity)}
			if k%chunk == 0 {
				jobs = append(jobs, [2]int{i, k})
			}
		}
	}
	zla.Parallel(len(jobs), func(job int) {
		i, from := jobs[job][0], jobs[job][1]
		row, release := d.scratch()
		defer release()
		for k := from; k < min(from+chunk, len(all[i])) && d.set.Context.Err() == nil; k++ {
			q := &all[i][k]
			x := d.panels[i].target(q.t)
			q.minus, q.u = identity.Add(d.transform(row, &x)), d.on(row, i, q.t)
		}
	})
	return all, d.set.Context.Err()
}

// effect returns the largest entry that a change in the inner residue makes in the user's, or in the
// inner one itself if the entries of the user's differ in scale.
func (d *density) effect(change cmat.Matrix) float64 {
	if d.weighed {
		change = d.infinity.Change(change).Value()
	}
	return entrywise.Largest(change)
}

// examine estimates the error of the solution with density d. pivoted says that it meets a choice of oversampled equations exactly.
func (d *density) examine(pivoted bool) (check, error) {
	probes, err := d.probes(pivoted)
	if err != nil {
		return check{}, err
	}
	size := d.state.Size
	c := check{panels: make([]panelCheck, len(d.panels)), largest: 1, least: math.Inf(1)}
	for _, panel := range probes {
		for _, q := range panel {
			norm := q.minus.Norm()
			c.largest, c.least = max(c.largest, norm), min(c.least, norm)
		}
	}
	zla.Parallel(len(probes), func(i int) { c.panels[i] = d.examinePanel(d.panels[i], probes[i], c.largest) })
	d.discountSawtooth(c.panels)
	peaks := make([]float64, size*size)
	for i := range c.panels {
		if p := d.panels[i]; d.atSingularity(p, 1e-6) {
			margin := 4.0
			if p.unbounded { // most of the integral of a strong power lies between the end and the first probe
				margin = 40
			}
			c.panels[i].error *= margin
			c.panels[i].margin *= margin
			if p.span() > p.origin/100 && !d.tiny(p) { // it is a small part of the contour, which must be right by itself
				c.relative = max(c.relative, jumpMiss(probes[i]))
			}
			continue
		}
		for e, peak := range c.panels[i].peaks {
			peaks[e] = max(peaks[e], peak)
		}
	}
	c.relative = max(c.relative, balancedSize(peaks, size))
	d.addOmissions(&c, probes)
	return c, nil
}

// jumpMiss returns the size of Φ₊⁻¹·R on a panel, the relative change in the jump that would make the solution exact.
func jumpMiss(probes []probe) (worst float64) {
	for _, q := range probes {
		size, _ := q.h.Dims()
		miss := q.minus.Add(q.u).Inv().Mul(q.residual())
		worst = max(worst, balancedSize(entrywise.Moduli(miss, 1), size))
	}
	return worst
}

// discountSawtooth finds the panels whose residual is about as small as the rounding of the jumps on others.
// That rounding sets off a sawtooth, which runs far along the contour and which no refinement removes.
// It nearly cancels in the integral, so the signed integral, with a margin, is a fairer bound.
func (d *density) discountSawtooth(checks []panelCheck) {
	rounding := 0.0
	for i, c := range checks {
		if p := d.panels[i]; c.excess <= 2 && p.noise > 0 && p.span() > 1e-4*d.scale {
			rounding = max(rounding, c.residual)
		}
	}
	for i, c := range checks {
		if c.excess > 2 && c.residual <= 4*rounding && !d.panels[i].Ray {
			checks[i].excess, checks[i].error = 2, min(c.error, 0.05*c.error+4*c.signed)
		}
	}
}

func (d *density) examinePanel(p *panel, probes []probe, largest float64) panelCheck {
	count := len(d.entries)
	room := make([]float64, (2+len(probes))*count)
	c := panelCheck{peaks: room[:count], heights: room[count : 2*count], masses: room[2*count:], margin: 1}
	var entries []complex128
	residual, rounding, signed := 0.0, 0.0, probes[0].h.Scale(0)
	for k, q := range probes {
		r, inverse := q.residual(), q.minus.Add(q.u).Inv()
		relative, constant := r.Mul(inverse), q.u.Mul(inverse)
		// The second term is rounding that is the same at all points, as in a constant of the jump.
		share := q.weight * (d.effect(relative) + (4*wide.Epsilon+d.doubt)*d.effect(constant))
		if p.Far != nil {
			share *= p.Far.At(p.At(q.t))
			if d.far.Limit != tails.Diverges { // the residue takes Φ₋·(G − I) there, and not U
				c.beyond += q.weight * d.effect(relative.Sub(r))
			}
		}
		c.error += share
		signed = signed.Add(relative.Scale(geom.Scale(q.weight, geom.Unit(p.Velocity(q.t)))))
		entries = q.u.AppendEntries(constant.AppendEntries(relative.AppendEntries(entries[:0])))
		for e := range count {
			size := geom.Abs(entries[e])
			c.peaks[e], c.heights[e] = max(c.peaks[e], size), max(c.heights[e], geom.Abs(entries[2*count+e]))
			c.masses[k*count+e] = q.weight * (size + (4*wide.Epsilon+d.doubt)*geom.Abs(entries[count+e]))
		}
		residual = max(residual, r.Norm())
		rounding = max(rounding, float64(p.points())*wide.Epsilon*largest*q.h.Norm()+(p.roundingOfI()+3*p.noise)*q.minus.Norm())
	}
	c.error += c.beyond
	for k := 0; k < len(c.masses) && d.oversampled && !p.Ray; k++ { // the residual may peak in any gap
		c.masses[k] = max(c.masses[k], probes[k/count].weight*c.peaks[k%count])
	}
	if p.Ray { // the finite part at infinity weighs the last points more than the probes show, by the logarithm of their distance
		c.margin = 4 + math.Abs(math.Log(geom.Abs(p.B))) + math.Log(float64(p.points()))
		c.error *= c.margin
		// A few points carry most of that weight, and their rounding may by chance be small at the probes.
		floor, last := p.rayRounding(), c.masses[len(c.masses)-count:]
		for e, height := range c.heights {
			if height > 0 {
				last[e] = max(last[e], floor/c.margin)
				c.error = max(c.error, floor*d.effect(entrywise.Unit(d.state.Size, e)))
			}
		}
	}
	c.residual, c.excess, c.signed = residual, residual/rounding, d.effect(signed)
	if d.set.Points > 0 { // nothing has made sure that the points see all of G
		if missed := p.spectrum().Misses(p.witnesses, p.parameter); missed > max(10*residual, 1e3*rounding) {
			unseen := missed * p.span() * largest * largest / (2 * math.Pi)
			c.error += unseen
			for k := range c.masses {
				c.masses[k] += unseen * p.grid.MidSpan[k/count] / 2
			}
		}
	}
	return c
}
