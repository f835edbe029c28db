package deform

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/planar"
)

// Weigh returns the graph weighted by a jump: the edge from a to b gets
// |b − a|·(‖G(a) − I‖ + ‖G(b) − I‖)/2 in the Frobenius norm. Where the jump overflows,
// is NaN or panics, the graph is impassable.
func Weigh(g *planar.Graph, jump func(z complex128) cmat.Matrix) *planar.Graph {
	return g.Weigh(func(z complex128) float64 {
		value, err := model.Call(jump, z)
		if rows, cols := value.Dims(); err != nil || rows != cols || rows == 0 {
			return math.Inf(1)
		}
		return model.Strength(value)
	})
}

// Weight returns ∫‖G − I‖ |dz| over the contour to a few per cent, or the integral of a
// strategy's local weight. It leaves out the tails of rays.
func Weight(p *contour.Problem, options ...contour.Option) (float64, error) {
	j, state, err := start(p, options)
	if err != nil {
		return 0, err
	}
	w := j.weight(state, state.Edges)
	return w, j.failed()
}

func (j *job) weight(state *model.State, edges []model.Edge) (sum float64) {
	box := rectangle(state)
	for _, e := range edges {
		if !e.Void && !e.Ray {
			w, _ := j.integrate(state, e.Piece, e.Jump, density(e.Piece, box)/3)
			sum += w
		}
	}
	return sum
}

// integrate returns the weight of a piece and the largest ‖G − I‖ met on it. Jumps are
// close to exponentials, so it takes the logarithm of the local weight to be linear
// between samples, and halves the intervals on which that is not so.
func (j *job) integrate(state *model.State, piece geom.Piece, jump model.Word, intervals int) (weight, peak float64) {
	const floor = -80 // the logarithm of a weight that counts as none
	logAt := func(t float64) float64 {
		// An end is sampled from just inside, since the jump may be singular there.
		z := piece.At(max(-1+1e-9, min(1-1e-9, t)))
		g := jump.At(z)
		w := model.Strength(g)
		if peak = max(peak, w); j.strategy.Weight != nil {
			w = j.local(state, z, g)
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

// samples holds the value of each atom at each vertex of a graph, so that a user's jump
// is called once for a vertex, whatever products and factors are made of it.
type samples struct {
	grid    *planar.Graph
	values  map[*model.Atom][]cmat.Matrix
	recipes map[*model.Atom]func(g cmat.Matrix, z complex128) cmat.Matrix // of factors, from their one argument
	weights []weighed
}

type weighed struct {
	word  model.Word
	local []float64 // by vertex; NaN until it is needed
}

func newSamples(grid *planar.Graph) *samples {
	return &samples{grid: grid, values: map[*model.Atom][]cmat.Matrix{}, recipes: map[*model.Atom]func(cmat.Matrix, complex128) cmat.Matrix{}}
}

func (s *samples) atom(a *model.Atom, v int) cmat.Matrix {
	values := s.values[a]
	if values == nil {
		values = make([]cmat.Matrix, s.grid.Len())
		s.values[a] = values
	}
	if rows, _ := values[v].Dims(); rows == 0 {
		if recipe := s.recipes[a]; recipe != nil {
			values[v] = recipe(s.word(a.Args[0], v), s.grid.Point(v))
		} else {
			values[v] = model.Word{{Atom: a}}.At(s.grid.Point(v))
		}
	}
	return values[v]
}

func (s *samples) word(w model.Word, v int) (product cmat.Matrix) {
	for k, letter := range w {
		g := s.atom(letter.Atom, v)
		if letter.Inverse {
			g = g.Inv()
		}
		if k > 0 {
			g = product.Mul(g)
		}
		product = g
	}
	return product
}

// trapezoid returns the paper's weight of the edge between two vertices, for a jump.
func (l *Layout) trapezoid(jump model.Word) func(u, v int) float64 {
	s := l.samples
	k := slices.IndexFunc(s.weights, func(w weighed) bool { return slices.Equal(w.word, jump) })
	if k < 0 {
		k, s.weights = len(s.weights), append(s.weights, weighed{jump, slices.Repeat([]float64{math.NaN()}, s.grid.Len())})
	}
	local := s.weights[k].local
	at := func(v int) float64 {
		if math.IsNaN(local[v]) {
			if local[v] = 0; len(jump) > 0 {
				local[v] = l.job.local(l.state, s.grid.Point(v), s.word(jump, v))
			}
		}
		return local[v]
	}
	return func(u, v int) float64 { return geom.Abs(s.grid.Point(v)-s.grid.Point(u)) * (at(u) + at(v)) / 2 }
}
