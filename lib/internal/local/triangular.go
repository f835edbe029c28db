package local

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
	"rhp/lib/internal/zla"
)

// Jumps that are triangular in one basis need no linear system. With D = exp C[log diag G], the
// local solution is P = T·D, and T = I + C[F] for F = T₋·(D₋·G·D₊⁻¹ − I), one column after another.
// Each Cauchy transform C is taken on a ladder, so the entries may be sums of powers and logarithms.
// A jump I + f(z)·N(z), for a smooth N of rank one and square zero, has T = I + C[f]·N.

var (
	errNotTriangular = errors.New("the jumps are not triangular, or not smooth on any scale")
	// ErrNotIntegrable is the cause where a jump has a pole on its contour.
	ErrNotIntegrable = posing.Intrinsic(errors.New("it has a pole there, or grows too fast to be integrable"))
)

// A spokeLadder holds a jump on the rungs of a spoke. Its variable is τ = t + 1.
type spokeLadder struct {
	geom.Piece
	top, grain float64 // of τ; grain is the rounding of the junction
	jumps      [][]cmat.Matrix
	points     [][]complex128
	shifts     [][]complex128 // by how much rounding moved each node, in the parameter of its rung
}

const (
	mostRungs = 80  // are sampled, which reach 1e-24 of the spoke
	leastGap  = 200 // units of rounding separate the last rung from the junction
)

func sampleSpoke(piece geom.Piece, jump words.Word, top float64) *spokeLadder {
	l := &spokeLadder{Piece: piece, top: top, grain: 4 * wide.Epsilon * geom.Abs(piece.A) / geom.Abs(piece.Velocity(-1))}
	for k := 0; k < mostRungs && ladder.Node(top, k, 0) > leastGap/4*l.grain; k++ {
		n := len(ladder.Grid.T)
		jumps, points, shifts := make([]cmat.Matrix, n), make([]complex128, n), make([]complex128, n)
		for j := range n {
			tau := ladder.Node(top, k, j)
			points[j] = piece.A + l.offset(tau)
			if jumps[j] = steadily(jump, points[j]); !jumps[j].IsFinite() {
				return l
			}
			shifts[j] = geom.Scale(math.Ldexp(4/top, k), l.tau(points[j])-complex(tau, 0))
		}
		l.jumps, l.points, l.shifts = append(l.jumps, jumps), append(l.points, points), append(l.shifts, shifts)
		if l.lostInRounding() {
			break
		}
	}
	return l
}

// steadily evaluates a word. It inverts a large letter I + H with H² = 0 as I − H, since its determinant cancels.
func steadily(w words.Word, z complex128) (product cmat.Matrix) {
	if g := w.At(z); g.IsFinite() && isTriangular(g) || !slices.ContainsFunc(w, func(l words.Letter) bool { return l.Inverse }) {
		return g
	}
	identity := cmat.Identity(w[0].Atom.Size)
	for k, l := range w {
		g := words.Word{{Atom: l.Atom}}.At(z)
		if !(g.Norm() < 1e100) { // exponents that are kept apart may cancel
			return w.At(z)
		}
		if h := g.Sub(identity); l.Inverse && h.Norm() > 1 && h.Mul(h).Norm() < 100*wide.Epsilon*h.Norm()*h.Norm() && !isTriangular(g) {
			g = identity.Sub(h)
		} else if l.Inverse {
			g = g.Inv()
		}
		if k > 0 {
			g = product.Mul(g)
		}
		product = g
	}
	return product
}

// isTriangular reports whether no two entries face each other across the diagonal.
func isTriangular(g cmat.Matrix) bool {
	size, _ := g.Dims()
	for e := range size * size {
		if i, j := e/size, e%size; i < j && g.At(i, j) != 0 && g.At(j, i) != 0 {
			return false
		}
	}
	return true
}

// lostInRounding reports whether the last rung is lost in rounding that has grown steadily, as where a formula
// cancels. Deeper rungs could only mislead. A feature of the jump sets in more suddenly.
func (l *spokeLadder) lostInRounding() bool {
	k := len(l.jumps) - 1
	return k > 10 && l.noise(k) > 1e-5 && l.noise(k-3) > 1e-10 && l.noise(k-6) > 1e-14 && l.noise(k-6) < l.noise(k)/10
}

// noise returns the largest relative roughness of an entry on rung k.
func (l *spokeLadder) noise(k int) float64 {
	size, _ := l.jumps[k][0].Dims()
	values, worst := make([]complex128, len(ladder.Grid.T)), 0.0
	for e := range size * size {
		for j, g := range l.jumps[k] {
			values[j] = g.At(e/size, e%size)
		}
		if height := zla.Largest(values); height > 0 {
			worst = max(worst, (ladder.Roughness(values)-wide.Epsilon*l.jumps[k][0].Norm())/height-l.grain/ladder.Node(l.top, k, 0))
		}
	}
	return worst
}

// offset is z − A at τ, also where τ − 1 would round to −1.
func (l *spokeLadder) offset(tau float64) complex128 {
	return geom.Scale(tau/2, l.B-l.A) * complex(1, l.Bulge) / complex(1, l.Bulge*(tau-1))
}

func (l *spokeLadder) tau(z complex128) complex128 {
	fromStart, _ := l.Param(z, 0)
	return fromStart
}

// values returns a function of the jump at the nodes, from the given rung on.
func (l *spokeLadder) values(from int, f func(g cmat.Matrix) complex128) [][]complex128 {
	values := make([][]complex128, len(l.jumps)-from)
	for k := range values {
		for _, g := range l.jumps[from+k] {
			values[k] = append(values[k], f(g))
		}
		ladder.Recentre(values[k], l.shifts[from+k])
	}
	return values
}

func entry(i, j int) func(cmat.Matrix) complex128 {
	return func(g cmat.Matrix) complex128 { return g.At(i, j) }
}

// firstSmooth returns the first rung from which several in a row are resolved, or −1.
func (l *spokeLadder) firstSmooth(threshold float64) int {
	const run, leastLeft = 5, 14 // rungs
	if len(l.jumps) < leastLeft {
		return -1
	}
	first := 0
	for k := 0; k < first+run; k++ {
		if first+leastLeft > len(l.jumps) {
			return -1
		}
		// Rounding that doubles or quadruples from rung to rung is no feature.
		if l.noise(k) > threshold*math.Pow(4, float64(k-first)) {
			first = k + 1
		}
	}
	return first
}

// A term is the Cauchy transform of one entry of F or of log D, over all spokes.
type term struct {
	i, j   int
	spokes []*ladder.Transform
}

// A triangular is a local solution P.
type triangular struct {
	size      int
	spokes    []*spokeLadder
	logs      []term
	entries   []term
	direction func(z complex128) cmat.Matrix // N, for jumps of rank one
	misfit    float64                        // of N
}

// at sums a term at a point with the given τ for each spoke.
func (t *term) at(taus []complex128) (sum complex128) {
	for k, transform := range t.spokes {
		sum += transform.At(taus[k])
	}
	return sum
}

// factors returns T and the diagonal of D at z.
func (p *triangular) factors(z complex128, taus []complex128) (t cmat.Matrix, d []complex128) {
	d = slices.Repeat([]complex128{1}, p.size)
	for _, log := range p.logs {
		d[log.i] = cmplx.Exp(log.at(taus))
	}
	if p.direction != nil {
		return cmat.Identity(p.size).Add(p.direction(z).Scale(p.entries[0].at(taus))), d
	}
	entries := cmat.Identity(p.size).AppendEntries(nil)
	for _, e := range p.entries {
		entries[e.i*p.size+e.j] = e.at(taus)
	}
	return cmat.New(p.size, p.size, entries), d
}

// At returns P at a point off the spokes.
func (p *triangular) At(z complex128) cmat.Matrix {
	taus := make([]complex128, len(p.spokes))
	for k, l := range p.spokes {
		taus[k] = l.tau(z)
	}
	t, d := p.factors(z, taus)
	return t.Mul(cmat.Diag(d...))
}

// below returns the τ of each spoke for the point just on the − side of spoke s at the given τ.
func (p *triangular) below(s int, tau float64) []complex128 {
	taus := make([]complex128, len(p.spokes))
	for k, l := range p.spokes {
		taus[k], _ = l.Param(l.A, p.spokes[s].offset(tau))
	}
	taus[s] = complex(tau, -1e-18*tau)
	return taus
}

// A shape says which entries of the jumps differ from those of I.
type shape struct {
	diagonal []bool
	linked   []bool // entry (i, j) of T is not zero
	depth    []int  // of each column: the longest chain of entries that ends in it; nil if the jumps are not triangular
}

func shapeOf(spokes []*spokeLadder, size int) shape {
	s := shape{diagonal: make([]bool, size), linked: make([]bool, size*size), depth: make([]int, size)}
	for _, l := range spokes {
		for _, rung := range l.jumps {
			for e := range s.linked {
				if v := rung[7].At(e/size, e%size); e/size == e%size {
					s.diagonal[e/size] = s.diagonal[e/size] || geom.Abs(v-1) > 2*wide.Epsilon
				} else {
					s.linked[e] = s.linked[e] || v != 0
				}
			}
		}
	}
	for range size {
		for e, linked := range s.linked {
			if i, j := e/size, e%size; linked {
				s.depth[j] = max(s.depth[j], s.depth[i]+1)
				for k := range size {
					s.linked[k*size+j] = s.linked[k*size+j] || s.linked[k*size+i]
				}
			}
		}
	}
	if slices.Max(s.depth) >= size {
		s.depth = nil
	}
	return s
}

// stages returns how many Cauchy transforms are nested. Each is singular where its range ends,
// so the next starts a rung further in, and the circle lies a rung inside the last.
func (s shape) stages() int {
	switch {
	case s.depth == nil:
		return 1
	case slices.Contains(s.diagonal, true):
		return 1 + slices.Max(s.depth)
	}
	return max(1, slices.Max(s.depth))
}

func newTriangular(spokes []*spokeLadder, size int, s shape) (*triangular, error) {
	p := &triangular{size: size, spokes: spokes}
	if s.depth == nil {
		return p, p.fitRankOne()
	}
	stage := 0
	for i, differs := range s.diagonal {
		if differs {
			if err := p.addLog(i); err != nil {
				return nil, err
			}
			stage = 1
		}
	}
	for depth := 1; depth <= slices.Max(s.depth); depth, stage = depth+1, stage+1 {
		var added []term
		for e, linked := range s.linked {
			if linked && s.depth[e%size] == depth {
				added = append(added, term{i: e / size, j: e % size})
			}
		}
		for k := range spokes {
			p.addEntries(added, k, stage)
		}
		p.entries = append(p.entries, added...)
	}
	return p, nil
}

// addLog adds the transform of the logarithm of diagonal entry i, on the branch that makes P square integrable.
func (p *triangular) addLog(i int) error {
	logs, winding := make([][][]complex128, len(p.spokes)), 0.0
	for s, l := range p.spokes {
		logs[s] = l.values(0, entry(i, i))
		phase := 0.0
		for _, rung := range logs[s] {
			for j, v := range slices.Backward(rung) {
				rung[j] = wide.Unwrap(cmplx.Log(v), phase)
				phase = imag(rung[j])
			}
		}
		winding += imag(logs[s][len(logs[s])*2/3][0])
	}
	if !(math.Abs(math.Remainder(winding, 2*math.Pi)) < math.Pi-1e-6) {
		return errNotTriangular
	}
	for _, rung := range logs[0] {
		for j := range rung {
			rung[j] += complex(0, wide.Turns(0, winding))
		}
	}
	t := term{i: i, j: i}
	for s, l := range p.spokes {
		t.spokes = append(t.spokes, ladder.NewTransform(l.top, logs[s], l.grain, wide.Epsilon))
	}
	p.logs = append(p.logs, t)
	return nil
}

// addEntries appends to each term its transform over spoke s.
func (p *triangular) addEntries(terms []term, s, from int) {
	l := p.spokes[s]
	values := make([][][]complex128, p.size*p.size)
	for e := range values {
		values[e] = l.values(from, entry(e/p.size, e%p.size))
	}
	if from > 0 {
		g := make([]complex128, len(values))
		for k := range values[0] {
			for n := range values[0][k] {
				t, d := p.factors(l.A, p.below(s, ladder.Node(l.top, from+k, n)))
				for e := range g {
					if i, j := e/p.size, e%p.size; i != j {
						g[e] = d[i] * values[e][k][n] / (d[j] * values[j*p.size+j][k][n])
					}
				}
				for e, v := range t.Mul(cmat.New(p.size, p.size, g)).AppendEntries(nil) {
					values[e][k][n] = v
				}
			}
		}
	}
	for k, t := range terms {
		terms[k].spokes = append(t.spokes, ladder.NewTransform(math.Ldexp(l.top, -from), values[t.i*p.size+t.j], l.grain, 0))
	}
}

// omissions returns the errors of the Cauchy transforms, or an error if one of them does not converge.
func (p *triangular) omissions() ([]model.Omission, error) {
	var all []model.Omission
	for _, t := range slices.Concat(p.logs, p.entries) {
		for s, transform := range t.spokes {
			l := p.spokes[s]
			speed := geom.Abs(l.Velocity(-1))
			if !(transform.Doubt <= 1e-2*transform.Mass+1e-13*l.top) {
				return nil, ErrNotIntegrable
			}
			if p.direction != nil {
				all = append(all, p.turnsOfDirection(s)...)
			}
			// The rungs are taken three at a time.
			for from, to := 0, 3; from < ladder.Depth; from, to = to, min(to+3, ladder.Depth) {
				outer := math.Ldexp(transform.Top, -from)
				doubt := 0.0
				for _, e := range transform.Errors[from:to] {
					doubt += e * speed
				}
				inner, middle := math.Ldexp(transform.Top, -to), l.A+l.offset(outer/4)
				x := model.Omission{Piece: geom.Segment(l.A+l.offset(inner), l.A+l.offset(outer)), Width: inner * speed, At: middle}
				if rest := transform.Rest * speed; to == ladder.Depth && rest > 0 {
					all = append(all, p.restOf(t, s, x, rest))
				}
				if doubt > 0 {
					x.Change = p.carrier(t, s, outer/4).Scale(complex(doubt, 0))
					all = append(all, x)
				}
			}
		}
	}
	return all, nil
}

// restOf is the omission for the mass below the last rung, which is moved to the junction. That leaves the residue alone.
func (p *triangular) restOf(t term, s int, last model.Omission, mass float64) model.Omission {
	l := p.spokes[s]
	closest := ladder.Closest * t.spokes[s].Top * geom.Abs(l.Velocity(-1))
	last.ValuesOnly, last.Reach = true, func(z complex128) float64 {
		if distance := geom.Abs(z - l.A); distance > closest {
			return last.Width / distance / distance
		}
		return 1e3 / last.Width // Φ is taken at the closest point, which is right only if it has a limit
	}
	last.At, last.Change = l.A, p.carrier(t, s, t.spokes[s].Top*ladder.Closest).Scale(complex(mass, 0))
	return last
}

// carrier returns P·δG·P⁻¹ for a unit error in the density of a term on spoke s.
func (p *triangular) carrier(t term, s int, tau float64) cmat.Matrix {
	z := p.spokes[s].A + p.spokes[s].offset(tau)
	switch {
	case p.direction != nil:
		return p.direction(z)
	case t.i != t.j && p.size == 2:
		return entrywise.Unit(2, 2*t.i+t.j)
	}
	factor, _ := p.factors(z, p.below(s, tau))
	change := entrywise.Unit(p.size, t.i*p.size+t.j).Mul(factor.Inv())
	if t.i == t.j {
		return factor.Mul(change)
	}
	return change
}
