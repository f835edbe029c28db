package deform

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/move"
	"rhp/lib/planar"
)

// Weigh returns the graph weighted by a jump: the edge from a to b gets
// |b − a|·(‖G(a) − I‖ + ‖G(b) − I‖)/2 in the Frobenius norm. Where the jump overflows,
// is NaN or panics, the graph is impassable.
func Weigh(g *planar.Graph, jump func(z complex128) cmat.Matrix) *planar.Graph {
	return g.Weigh(func(z complex128) (weight float64) {
		defer func() {
			if recover() != nil {
				weight = math.Inf(1)
			}
		}()
		value := jump(z)
		if rows, cols := value.Dims(); rows != cols || rows == 0 {
			return math.Inf(1)
		}
		return move.Strength(value)
	})
}

// Weight returns ∫‖G − I‖ |dz| over the contour to a few per cent, or the integral of a
// strategy's local weight. It leaves out the tails of rays.
func Weight(p *contour.Problem, options ...contour.Option) (float64, error) {
	j, err := start(p, options)
	if err != nil {
		return 0, err
	}
	w := j.weight(j.start, j.start.Edges())
	return w, j.failed()
}

func (j *job) weight(c *move.Contour, edges []move.Edge) (sum float64) {
	box := c.Bounds()
	for _, e := range edges {
		if !e.Ray {
			w, _ := j.integrate(e.Piece, e.Jump, intervals(e.Piece, box))
			sum += w
		}
	}
	return sum
}

// intervals returns the number of intervals on which a piece is sampled so closely that no ridge is missed.
func intervals(piece geom.Piece, box geom.Box) int {
	const fewest, acrossBox = 2, 100
	return fewest + int(acrossBox*min(1, piece.Length()/box.Size()))
}

// integrate returns the weight of a piece and the largest ‖G − I‖ met on it. Jumps are
// close to exponentials, so it takes the logarithm of the local weight to be linear
// between samples, and halves the intervals on which that is not so.
func (j *job) integrate(piece geom.Piece, jump move.Jump, intervals int) (weight, peak float64) {
	const floor = -80 // the logarithm of a weight that counts as none
	logAt := func(t float64) float64 {
		// An end is sampled from just inside, since the jump may be singular there.
		z := piece.At(max(-1+1e-9, min(1-1e-9, t)))
		g := jump.At(z)
		w := move.Strength(g)
		if peak = max(peak, w); j.strategy.Weight != nil {
			w = j.local(z, g)
		}
		return max(floor, math.Log(w))
	}
	logs := make([]float64, intervals+1)
	for k := range logs {
		logs[k] = logAt(2*float64(k)/float64(intervals) - 1)
	}
	top := slices.Max(logs)
	var add func(t, h, a, b float64)
	add = func(t, h, a, b float64) {
		m := logAt(t + h/2)
		top = max(top, m)
		if bend := math.Abs(m - (a+b)/2); bend > 0.2 && h > 2e-3 && max(a, m, b)+2*bend > max(top-7, -37) {
			add(t, h/2, a, m)
			add(t+h/2, h/2, m, b)
			return
		}
		weight += h / 4 * (meanOfExp(a, m) + meanOfExp(m, b))
	}
	for k := 0; k < intervals && top < math.Inf(1); k++ {
		add(2*float64(k)/float64(intervals)-1, 2/float64(intervals), logs[k], logs[k+1])
	}
	if math.IsInf(top, 1) {
		return top, peak
	}
	return weight * piece.Length(), peak
}

// meanOfExp returns the mean of eˣ between a and b.
func meanOfExp(a, b float64) float64 {
	if gap := math.Abs(a - b); gap > 1e-9 {
		return -math.Exp(max(a, b)) * math.Expm1(-gap) / gap
	}
	return math.Exp(a)
}

// samples holds the jumps and their local weights at the vertices of a graph.
type samples struct {
	value   func(j move.Jump, vertex int) cmat.Matrix
	weights []weighed
}

type weighed struct {
	jump  move.Jump
	local []float64 // by vertex; NaN until it is needed
}

func newSamples(c *move.Contour, grid *planar.Graph) *samples {
	points := make([]complex128, grid.Len())
	for v := range points {
		points[v] = grid.Point(v)
	}
	return &samples{value: c.Tabulate(points)}
}

// trapezoid returns the paper's weight of the edge between two vertices, for a jump.
func (l *Layout) trapezoid(jump move.Jump) func(u, v int) float64 {
	s := l.samples
	k := slices.IndexFunc(s.weights, func(w weighed) bool { return w.jump.Equal(jump) })
	if k < 0 {
		k, s.weights = len(s.weights), append(s.weights, weighed{jump, slices.Repeat([]float64{math.NaN()}, l.grid.Len())})
	}
	local := s.weights[k].local
	at := func(v int) float64 {
		if math.IsNaN(local[v]) {
			if local[v] = 0; !jump.IsIdentity() {
				local[v] = l.job.local(l.grid.Point(v), s.value(jump, v))
			}
		}
		if l.steep {
			return math.Log1p(local[v])
		}
		return local[v]
	}
	return func(u, v int) float64 { return geom.Abs(l.grid.Point(v)-l.grid.Point(u)) * (at(u) + at(v)) / 2 }
}
