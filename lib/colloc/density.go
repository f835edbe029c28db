package colloc

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/laurent"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/zla"
)

// overTwoPiI is 1/2πi.
const overTwoPiI = -0.5i / math.Pi

// A layout numbers the nodes of a mesh: the points of the panels, then the poles.
type layout struct {
	*mesh
	starts []int // of each panel, then of the poles
	nodes  int
	tree   *branch // of the panels and poles; nil if there are none

	infinity model.Undoing
	weighed  bool    // the user's residue has other entries than the inner one, on the same scale
	doubt    float64 // the relative error of every G − I
}

func newLayout(m *mesh) layout {
	l := layout{mesh: m, infinity: m.state.AtInfinity()}
	l.weighed = !l.infinity.Left.Empty() && !m.state.Scaled()
	_, _, l.doubt = m.state.Errors()
	for _, p := range m.panels {
		l.starts = append(l.starts, l.nodes)
		l.nodes += p.points()
	}
	l.starts = append(l.starts, l.nodes)
	l.nodes += len(m.poles)
	l.buildTree()
	return l
}

var rowPool = sync.Pool{New: func() any { return new([]complex128) }}

// scratch returns room for a row over all nodes, with any contents, and the function that gives it back.
func (l *layout) scratch() (row []complex128, release func()) {
	pooled := rowPool.Get().(*[]complex128)
	*pooled = slices.Grow((*pooled)[:0], l.nodes)
	return (*pooled)[:l.nodes], func() { rowPool.Put(pooled) }
}

// kernel sets row so that Φ − I at the target is row·U/2πi. The value of U at a pole is the residue there.
func (l *layout) kernel(row []complex128, x *target) {
	for i := range len(l.panels) + len(l.poles) {
		from, to := l.nodesOf(i)
		l.kernelOf(row[from:to], i, x)
	}
}

// nodesOf returns the range of nodes of a carrier: panel i, or a pole, which are numbered after the panels.
func (l *layout) nodesOf(i int) (from, to int) {
	if i < len(l.panels) {
		return l.starts[i], l.starts[i+1]
	}
	from = l.count + i - len(l.panels)
	return from, from + 1
}

// kernelOf is kernel for the nodes of one carrier.
func (l *layout) kernelOf(row []complex128, i int, x *target) {
	if i < len(l.panels) {
		l.panels[i].cauchy(row, x)
	} else if gap := x.end - l.poles[i-len(l.panels)].At + x.offset; gap != 0 {
		row[0] = 2i * math.Pi / gap
	} else {
		row[0] = 0
	}
}

// pieceOf returns the place of a carrier.
func (l *layout) pieceOf(i int) geom.Piece {
	if i < len(l.panels) {
		return l.panels[i].Piece
	}
	at := l.poles[i-len(l.panels)].At
	return geom.Segment(at, at)
}

// A density is the matrix function U, by its values at the nodes.
type density struct {
	layout
	entries [][]complex128 // by rows of U, each over all nodes
	field   *field
}

// newDensity returns the density with the given entries, which may be changed until its first transform.
func newDensity(l layout, entries [][]complex128) *density { return &density{l, entries, new(field)} }

func (d *density) dot(row []complex128, from int, scale complex128) cmat.Matrix {
	var buffer [9]complex128
	sums := append(buffer[:0], make([]complex128, len(d.entries))...)
	zla.AddDots(sums, row, d.entries, from)
	for e := range sums {
		sums[e] *= scale
	}
	return cmat.New(d.state.Size, d.state.Size, sums)
}

// transform returns Φ − I at the target. row is scratch space for all nodes.
func (d *density) transform(row []complex128, x *target) cmat.Matrix {
	var buffer [9]complex128
	sums := append(buffer[:0], make([]complex128, len(d.entries))...)
	d.sum(sums, row, x, allEntries)
	return cmat.New(d.state.Size, d.state.Size, sums)
}

// on interpolates U on panel i.
func (d *density) on(row []complex128, i int, t float64) cmat.Matrix {
	grid := d.panels[i].grid
	grid.Basis(row, t)
	return d.dot(row[:len(grid.T)], d.starts[i], 1)
}

func (d *density) spectrum(i int) sampling.Spectrum {
	entries := make([][]complex128, len(d.entries))
	for e, values := range d.entries {
		entries[e] = values[d.starts[i]:d.starts[i+1]]
	}
	return sampling.NewSpectrum(d.panels[i].grid, entries)
}

// plus returns d + h·other.
func (d *density) plus(h float64, other *density) *density {
	sum := newDensity(d.layout, nil)
	for e, values := range d.entries {
		sum.entries = append(sum.entries, append([]complex128(nil), values...))
		zla.Axpy(complex(h, 0), other.entries[e], sum.entries[e])
	}
	return sum
}

// moment returns ∫ z^k·U dz/2πi, less the residues of z^k·Φ. With a ray, k must be 0.
func (d *density) moment(k int) cmat.Matrix { return d.dot(d.momentWeights(k), 0, overTwoPiI) }

// momentWeights returns the row whose product with U/2πi is the moment.
func (l *layout) momentWeights(k int) []complex128 {
	weights := make([]complex128, l.nodes)
	for i, p := range l.panels {
		row := weights[l.starts[i]:l.starts[i+1]]
		switch {
		case p.Far != nil: // a ladder takes its place
		case p.Ray:
			p.rayWeights(row)
		case p.Bulge == 0 && k == 0:
			for j, w := range p.grid.Weights {
				row[j] = geom.Scale(w, p.Velocity(0))
			}
		default:
			fine, basis := cheb.Of(p.points()+2*k+32), make([]complex128, p.points())
			for j, t := range fine.T {
				p.grid.Basis(basis, t)
				zla.Axpy(geom.Scale(fine.Weights[j], p.Velocity(t))*laurent.Power(p.At(t), k), basis, row)
			}
		}
	}
	for j, pole := range l.poles {
		weights[l.count+j] = -2i * math.Pi * laurent.Power(pole.At, k)
	}
	return weights
}

// rayWeights sets the weights for ∫ U dz along a ray. With U = (t−1)·v(t) that is 2B·∫ v/(t−1) dt.
// If U decays only like 1/z, it is the finite part for a cut-off at |z| = R, whose log R cancels among the rays.
func (p *panel) rayWeights(row []complex128) {
	n := p.points()
	finite := make([]complex128, n)
	p.grid.Near(finite, 1, cmplx.Log(complex(geom.Abs(p.B), 0)))
	for j, t := range p.grid.T[:n-1] {
		// v(1) is extrapolated from the other points, by the barycentric formula.
		extrapolated := float64((n-1-j)%2*4 - 2)
		if j == 0 {
			extrapolated /= 2
		}
		row[j] = 2 * p.B * (finite[j] + geom.Scale(extrapolated, finite[n-1])) / complex(t-1, 0)
	}
}
