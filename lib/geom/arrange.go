package geom

import (
	"cmp"
	"math"
	"slices"
)

// rounding is the relative distance below which two points count as one.
const rounding = 5e-14

// Slack returns how far z may be from p and still count as lying on it.
func (p Piece) Slack(z complex128) float64 {
	if p.Ray {
		return rounding * (Abs(z) + Abs(p.A))
	}
	return rounding * (Abs(z) + min(Abs(p.A), Abs(p.B)) + 0.02*Abs(p.B-p.A))
}

// Holds reports whether z lies on p up to rounding, and if so at which parameter.
func (p Piece) Holds(z complex128) (t float64, ok bool) {
	if along := p.B; p.Bulge == 0 { // most points are plainly off the line, which takes no square root to see
		if !p.Ray {
			along -= p.A
		}
		sum := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
		if math.Abs(cross(along, z-p.A)) > 2*rounding*sum(along)*(sum(z)+sum(p.A)+sum(p.B)) {
			return 0, false
		}
	}
	t, distance := p.Nearest(z)
	return t, distance <= p.Slack(z)
}

// A Cover says that an input piece runs along a cell of an arrangement.
type Cover struct {
	Index    int
	Backward bool
}

// A Cell is a piece of an arrangement, with the inputs that run along it in their order.
// It has the orientation of the first.
type Cell struct {
	Piece
	Covers []Cover
}

// Arrange cuts pieces where they cross or touch and merges those that overlap.
// The cells meet only at their ends, and ends that meet are exactly equal.
func Arrange(pieces []Piece) []Cell {
	a := arrangement{pieces: slices.Clone(pieces), stops: make([][]stop, len(pieces))}
	a.boxes, a.vertices = make([]Box, len(pieces)), make([]complex128, 0, 2*len(pieces))
	for i, p := range pieces {
		a.boxes[i] = p.surroundings()
	}
	snapped := make(map[complex128]complex128, 2*len(pieces))
	snap := func(z complex128) complex128 {
		if _, known := snapped[z]; !known {
			// Two ends are one if any piece through them could not tell them apart.
			slack := 0.0
			for i, p := range pieces {
				if a.boxes[i].overlaps(Box{z, z}) {
					if _, holds := p.Holds(z); holds {
						slack = max(slack, 2*p.Slack(z))
					}
				}
			}
			snapped[z] = a.vertex(z, slack)
		}
		return snapped[z]
	}
	for i := range a.pieces {
		p := &a.pieces[i]
		if p.A = snap(p.A); !p.Ray {
			p.B = snap(p.B)
		}
	}
	for i := range a.pieces {
		for j := range i {
			if a.boxes[i].overlaps(a.boxes[j]) && !a.pieces[i].empty() && !a.pieces[j].empty() {
				a.meet(i, j)
			}
		}
	}
	return a.cells()
}

// surroundings returns a box that holds a piece with a wide margin for rounding. That of a ray is open on the sides that it leans to.
func (p Piece) surroundings() Box {
	b := Bounds(p)
	margin := Scale(100*rounding*(Abs(b.Min)+Abs(b.Max)), 1+1i)
	b = Box{b.Min - margin, b.Max + margin}
	if p.Ray {
		const leaning = 1e-9 // a ray that leans away by less may yet hold a far point on that side, by rounding
		d := Unit(p.B)
		open := func(edge, sign, lean float64) float64 {
			if sign*lean > -leaning {
				return math.Inf(int(sign))
			}
			return edge
		}
		b.Min = complex(open(real(b.Min), -1, real(d)), open(imag(b.Min), -1, imag(d)))
		b.Max = complex(open(real(b.Max), 1, real(d)), open(imag(b.Max), 1, imag(d)))
	}
	return b
}

func (b Box) overlaps(c Box) bool {
	return real(b.Min) <= real(c.Max) && real(c.Min) <= real(b.Max) && imag(b.Min) <= imag(c.Max) && imag(c.Min) <= imag(b.Max)
}

func (p Piece) empty() bool { return !p.Ray && p.A == p.B }

type stop struct {
	t float64
	z complex128
}

type arrangement struct {
	pieces   []Piece
	boxes    []Box
	stops    [][]stop // for each piece, the points inside it where it is cut
	vertices []complex128
}

// vertex returns the known vertex within slack of z, or makes z one.
func (a *arrangement) vertex(z complex128, slack float64) complex128 {
	for _, v := range a.vertices {
		if math.Abs(real(v-z)) <= slack && math.Abs(imag(v-z)) <= slack {
			return v
		}
	}
	a.vertices = append(a.vertices, z)
	return z
}

// cut records z as a stop of piece i, unless it is an end.
func (a *arrangement) cut(i int, t float64, z complex128) {
	if p := a.pieces[i]; z != p.A && (p.Ray || z != p.B) {
		a.stops[i] = append(a.stops[i], stop{t, z})
	}
}

func (a *arrangement) meet(i, j int) {
	touches := make([]complex128, 0, 4)
	for _, pair := range [2][2]int{{i, j}, {j, i}} {
		for _, z := range a.pieces[pair[0]].Ends() {
			if t, ok := a.pieces[pair[1]].Holds(z); ok {
				a.cut(pair[1], t, z)
				touches = append(touches, z)
			}
		}
	}
	p, q := a.pieces[i], a.pieces[j]
	if len(touches) > 0 && p.Bulge == 0 && q.Bulge == 0 {
		return
	}
	// A tangency at a shared end shows up as a crossing a square root of rounding away.
	// Tiny arcs far from 0 also seem to cross wherever their ends overlap by rounding.
	blur := max(1e-6*min(p.Length(), q.Length()), 100*min(p.Slack(p.A), q.Slack(q.A)))
	for _, z := range Crossings(p, q) {
		if slices.ContainsFunc(touches, func(v complex128) bool { return Abs(v-z) < blur }) {
			continue
		}
		z = a.vertex(z, max(p.Slack(z), q.Slack(z)))
		for _, k := range [2]int{i, j} {
			t, _ := a.pieces[k].Nearest(z)
			a.cut(k, t, z)
		}
	}
}

func (a *arrangement) cells() []Cell {
	cells := make([]Cell, 0, len(a.pieces)+len(a.pieces)/2)
	starting := make(map[complex128][]int, len(a.vertices))
	add := func(p Piece, index int) {
		for _, backward := range [2]bool{false, true} {
			q := p
			if backward && !p.Ray {
				q = p.Reversed()
			}
			for _, k := range starting[q.A] {
				if coincide(cells[k].Piece, q) {
					cells[k].Covers = append(cells[k].Covers, Cover{index, backward})
					return
				}
			}
		}
		starting[p.A] = append(starting[p.A], len(cells))
		cells = append(cells, Cell{p, []Cover{{Index: index}}})
	}
	for i, p := range a.pieces {
		slices.SortFunc(a.stops[i], func(x, y stop) int { return cmp.Compare(x.t, y.t) })
		from := stop{-1, p.A}
		for k := range len(a.stops[i]) + 1 {
			to := stop{1, p.B}
			if k < len(a.stops[i]) {
				to = a.stops[i][k]
			}
			sub := p.Sub(from.t, to.t)
			if sub.A = from.z; !sub.Ray {
				sub.B = to.z
			}
			if !sub.empty() {
				add(sub, i)
			}
			from = to
		}
	}
	return cells
}

// coincide reports whether two pieces with the same start are the same.
func coincide(p, q Piece) bool {
	if p.Ray || q.Ray {
		return p.Ray && q.Ray && Abs(Unit(p.B)-Unit(q.B)) < rounding
	}
	return p.B == q.B && math.Abs(p.Bulge-q.Bulge) < 1e-11
}

// mobius returns the coefficients of z = (a·t + b)/(c·t + d), with z measured from origin.
func (p Piece) mobius(origin complex128) (a, b, c, d complex128) {
	if p.Ray {
		return p.B - (p.A - origin), p.B + (p.A - origin), -1, 1
	}
	half, beta := Scale(0.5, p.B-p.A), complex(0, p.Bulge)
	middle := p.A - origin + half
	return half + middle*beta, middle + half*beta, beta, 1
}

// Crossings returns the isolated points that two pieces share.
func Crossings(p, q Piece) []complex128 {
	if p.Bulge == 0 && q.Bulge == 0 {
		return crossLines(p, q)
	}
	if q.Bulge == 0 {
		p, q = q, p
	}
	// In the parameter of p, the points of q are (a·s + b)/(c·s + d), which must be real.
	pa, pb, pc, pd := p.mobius(p.A)
	qa, qb, qc, qd := q.mobius(p.A)
	a, b, c, d := pd*qa-pb*qc, pd*qb-pb*qd, pa*qc-pc*qa, pa*qd-pc*qb
	c2, c1, c0 := cross(c, a), cross(d, a)+cross(c, b), cross(d, b)
	noise := rounding * (Abs(a) + Abs(b)) * (Abs(c) + Abs(d))
	size := math.Abs(c2) + math.Abs(c1) + math.Abs(c0)
	if size < 1e3*noise { // both lie on one circle
		return nil
	}
	var roots []float64
	if disc := c1*c1 - 4*c2*c0; math.Abs(disc) <= noise*size {
		roots = []float64{-c1 / (2 * c2)}
	} else if disc > 0 {
		r := -(c1 + math.Copysign(math.Sqrt(disc), c1)) / 2
		roots = []float64{r / c2, c0 / r}
	}
	var points []complex128
	for _, s := range roots {
		// A double root may belong to a tangency far beyond the ends of the pieces.
		if z := q.At(s); math.Abs(s) < 1 {
			if _, distance := p.Nearest(z); distance <= 20*(p.Slack(z)+q.Slack(z)) {
				points = append(points, z)
			}
		}
	}
	return points
}

func crossLines(p, q Piece) []complex128 {
	span := func(p Piece) (complex128, float64) {
		if p.Ray {
			return p.B, math.Inf(1)
		}
		return p.B - p.A, 1
	}
	u, uEnd := span(p)
	v, vEnd := span(q)
	det := cross(u, v)
	if math.Abs(det) <= rounding*Abs(u)*Abs(v) {
		return nil
	}
	s, t := cross(q.A-p.A, v)/det, cross(q.A-p.A, u)/det
	if s <= 0 || s >= uEnd || t <= 0 || t >= vEnd {
		return nil
	}
	// A line parallel to an axis keeps its exact coordinate.
	if real(v) == 0 || imag(v) == 0 {
		return []complex128{q.A + Scale(t, v)}
	}
	return []complex128{p.A + Scale(s, u)}
}

func cross(a, b complex128) float64 { return real(a)*imag(b) - imag(a)*real(b) }

// Touch reports whether two pieces share a point.
func Touch(p, q Piece) bool {
	for _, pair := range [2][2]Piece{{p, q}, {q, p}} {
		for _, z := range pair[0].Ends() {
			if _, ok := pair[1].Holds(z); ok {
				return true
			}
		}
	}
	return len(Crossings(p, q)) > 0
}
