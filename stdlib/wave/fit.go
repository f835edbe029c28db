package wave

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/rational"
)

const (
	// faintTransmission is the |1/a| below which 1 − |r|² would lose two digits, and 1/a gets a fit of its own.
	faintTransmission = 0.1
	// mostPanels is the most that one fit spans. Its degree is then about 100, and its
	// cost grows like the cube of that.
	mostPanels = 48
	// fewestPanels is the number below which a poor fit is put down to noise, and is not split.
	fewestPanels = 8
)

// A piece is an interval of k on which r is one analytic function.
type piece struct {
	low, high  float64
	reflection analytic
	// transmission is nil unless |r| comes so near 1 that 1 − |r|² would cancel.
	transmission analytic
}

// mirrored returns the piece at −k, for a real equation.
func (p piece) mirrored() piece {
	image := func(f analytic) analytic {
		if f == nil {
			return nil
		}
		return func(k complex128) complex128 { return cmplx.Conj(f(-cmplx.Conj(k))) }
	}
	return piece{-p.high, -p.low, image(p.reflection), image(p.transmission)}
}

// fit returns a rational function through one of the coefficients. One that is poor comes with rational.ErrPoorFit.
func (s *sampler) fit(readings []reading, of func(reading) (value complex128, allowed float64)) (analytic, error) {
	n := len(readings)
	points, values, allowed := make([]complex128, n), make([]complex128, n), make([]float64, n)
	for i, r := range readings {
		points[i] = complex(r.k, 0)
		values[i], allowed[i] = of(r)
	}
	f, err := rational.FitWithin(s.ctx, points, values, allowed)
	if f == nil {
		return nil, err
	}
	return f.At, err
}

// fatal reports whether the error of a fit leaves no function. A poor fit will do, since its miss is measured.
func fatal(err error) bool { return err != nil && !errors.Is(err, rational.ErrPoorFit) }

// delay returns the mean rate at which the phase of r turns, if taking that out halves the turning, and otherwise 0.
// It is −2x for a wave that is reflected at x.
func delay(readings []reading) float64 {
	const fewTurns = 30 // radians, which cost a fit little
	var steps, turns []float64
	length, total := 0.0, 0.0
	for i, r := range readings[1:] {
		if before := readings[i]; r.strong() && before.strong() {
			step, turn := r.k-before.k, cmplx.Phase(r.reflection/before.reflection)
			steps, turns, length, total = append(steps, step), append(turns, turn), length+step, total+turn
		}
	}
	before, after := 0.0, 0.0
	for i, turn := range turns {
		before, after = before+math.Abs(turn), after+math.Abs(turn-steps[i]*total/length)
	}
	if before < fewTurns || after > before/2 {
		return 0
	}
	return total / length
}

// piece fits the readings on an interval.
func (s *sampler) piece(readings []reading, low, high float64) (p piece, err error) {
	p = piece{low: low, high: high}
	rate, middle := delay(readings), (low+high)/2
	turn := func(k complex128) complex128 { return cmplx.Exp(complex(0, rate) * (k - complex(middle, 0))) }
	rest, err := s.fit(readings, func(r reading) (complex128, float64) {
		return r.reflection / turn(complex(r.k, 0)), r.allowed
	})
	if p.reflection = rest; rate != 0 {
		p.reflection = func(k complex128) complex128 { return rest(k) * turn(k) }
	}
	opaque := func(r reading) bool { return cmplx.Abs(r.transmission) < faintTransmission }
	if fatal(err) || s.focusing() || !slices.ContainsFunc(readings, opaque) {
		return p, err
	}
	var second error
	p.transmission, second = s.fit(readings, func(r reading) (complex128, float64) {
		return r.transmission, r.allowed * cmplx.Abs(r.transmission)
	})
	if fatal(second) {
		return p, second
	}
	return p, err
}

// effort returns the number of panels that tell on the degree of a fit. Those that close in on a pole do not.
func effort(panels []panel) (n int) {
	const short = 8 // how many times shorter than the mean
	mean := (panels[len(panels)-1].to - panels[0].from) / float64(len(panels))
	for _, p := range panels {
		if p.to-p.from > mean/short {
			n++
		}
	}
	return n
}

// seam returns the index of the panel, from first to last, at whose start r is weakest.
func seam(panels []panel, first, last int) int {
	size := func(i int) float64 {
		return cmplx.Abs(panels[i].readings[0].reflection) + cmplx.Abs(panels[i].readings[3].reflection)
	}
	best := first
	for i := first; i <= last; i++ {
		if size(i) < size(best) {
			best = i
		}
	}
	return best
}

// pieces fits r from low to high, on the panels that cover that. It splits them where one fit would be dear or is poor.
// For a real equation it leaves out the pieces below 0.
func (s *sampler) pieces(panels []panel, low, high float64) ([]piece, error) {
	n := len(panels)
	if effort(panels) <= mostPanels {
		inside := slices.DeleteFunc(readings(panels), func(r reading) bool { return r.k < low || r.k > high })
		p, err := s.piece(inside, low, high)
		if fatal(err) {
			return nil, err
		}
		if err == nil || effort(panels) < fewestPanels || s.nearly(p, inside) {
			return []piece{p}, nil
		}
	}
	var cut, first int
	if s.real() && low < 0 { // k = 0 stays in the middle of a piece
		cut = seam(panels, (2*n+2)/3, 3*n/4)
		first, low = n-cut, -panels[cut].from
	} else {
		cut = seam(panels, 2*n/5, 3*n/5)
	}
	before, err := s.pieces(panels[first:cut], low, panels[cut].from)
	if err != nil {
		return nil, err
	}
	after, err := s.pieces(panels[cut:], panels[cut].from, high)
	return append(before, after...), err
}

// nearly reports whether a fit misses the readings by so little that splitting it would not pay.
func (s *sampler) nearly(p piece, readings []reading) bool {
	const slack = 30 // times the allowed error, which is still far below the tolerance
	return !slices.ContainsFunc(readings, func(r reading) bool {
		return !(cmplx.Abs(p.reflection(complex(r.k, 0))-r.reflection) <= slack*r.allowed)
	})
}

// islands returns the first and the last index of each run of readings in which r is not negligible.
// A run ends in faint readings, at which the jump is I.
func (s *sampler) islands(all []reading) (islands [][2]int) {
	const (
		spare = 2   // faint readings at each end
		gap   = 0.1 // the least distance between islands, relative to the widest panel; less may be only a zero of r
	)
	for i, r := range all {
		if !r.strong() {
			continue
		}
		first, last := max(0, i-spare), min(len(all)-1, i+spare)
		if n := len(islands) - 1; n >= 0 && all[first].k-all[islands[n][1]].k < gap*s.widest {
			islands[n][1] = last
		} else {
			islands = append(islands, [2]int{first, last})
		}
	}
	return islands
}

// side returns the fits of the reflection coefficient, with their errors at the nodes.
func (s *sampler) side(nodes [][checkNodes]node) (*side, error) {
	d, all := &side{Equation: s.Equation}, readings(s.panels)
	for _, island := range s.islands(all) {
		first, last := island[0], island[1]
		if s.real() && all[last].k < 0 {
			continue
		}
		pieces, err := s.pieces(s.panels[first/cellNodes:last/cellNodes+1], all[first].k, all[last].k)
		if err != nil {
			return nil, err
		}
		d.pieces = append(d.pieces, pieces...)
	}
	for _, p := range slices.Clone(d.pieces) {
		if s.real() && p.low > 0 {
			d.pieces = slices.Insert(d.pieces, 0, p.mirrored())
		}
	}
	for i, p := range s.panels {
		c := stretch{from: p.from, to: p.to}
		for _, r := range p.readings {
			c.size = max(c.size, cmplx.Abs(r.reflection))
		}
		d.stretches, d.doubts = append(d.stretches, c), append(d.doubts, s.doubt(d, nodes[i]))
	}
	return d, nil
}

// doubt integrates the errors of a side's fits over the nodes of a panel.
func (s *sampler) doubt(d *side, nodes [checkNodes]node) doubt {
	sum := doubt{k: nodes[checkNodes/2].k}
	for _, n := range nodes {
		rounding, noise := s.errors(n.reading)
		k, p := complex(n.k, 0), d.pieceAt(n.k)
		if p == nil {
			sum.reflection += n.weight * (cmplx.Abs(n.reflection) + noise)
			continue
		}
		sum.reflection += n.weight * (cmplx.Abs(p.reflection(k)-n.reflection) + rounding + noise)
		if size := cmplx.Abs(n.transmission); p.transmission != nil {
			miss := math.Abs(cmplx.Abs(p.transmission(k)) - size)
			sum.transmission += n.weight * 2 * size * (miss + size*(rounding+noise))
		}
	}
	return sum
}
