package energy

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/move"
)

// panels is their number on the whole contour. It gives the ends of the bands to a few percent, which Newton's method needs.
const panels = 128

// A chain is a part of the contour as a polyline, whose ends stay put unless it is closed.
type chain struct {
	move.Part
	entries  []entry // that are not zero, off the diagonal
	points   []complex128
	singular [2]bool // the jump is so at its start, at its end
}

// A flow is a contour on its way to least energy.
type flow struct {
	*move.Contour
	equilibrium
	chains   []chain
	singular []complex128 // that no chain may pass over
	work     int          // of the fits so far
}

func newFlow(c *move.Contour, singular []complex128) (*flow, error) {
	f := &flow{Contour: c, singular: singular}
	for _, part := range f.finiteParts() {
		ch := chain{Part: part}
		for _, p := range ch.Path {
			const samples = 48
			for k := range samples {
				ch.points = append(ch.points, p.At(-math.Cos(math.Pi*float64(k)/samples)))
			}
		}
		ch.points = append(ch.points, ch.End())
		if ch.entries = f.liveEntries(ch); ch.entries != nil {
			f.chains = append(f.chains, ch)
		}
	}
	if f.chains == nil {
		return f, nil
	}
	for range 4 { // each mesh crowds where the last one has charge
		f.remesh()
	}
	if math.IsInf(f.energy, 1) {
		return nil, errors.New("the jump overflows on the contour: give its exponents apart, with AddExp")
	}
	return f, nil
}

func (f *flow) liveEntries(ch chain) (entries []entry) {
	for k := 1; k < len(ch.points); k += 5 {
		logs := ch.Jump.Log(ch.points[k])
		for n := range f.Size() * f.Size() {
			e := entry{n / f.Size(), n % f.Size()}
			if e.row != e.col && real(logs.At(e.row, e.col)) > math.Inf(-1) && !slices.Contains(entries, e) {
				entries = append(entries, e)
			}
		}
	}
	return entries
}

// finiteParts returns the parts, extended along their rays. A ray that continues none makes its own,
// since growth at infinity can wake a jump that is I to machine precision.
func (f *flow) finiteParts() (parts []move.Part) {
	for _, part := range f.Parts() {
		if !part.Path[0].Ray {
			parts = append(parts, f.extended(part))
		}
	}
	for _, e := range f.Edges() {
		if !e.Ray {
			continue
		}
		start := f.reach(e)
		holds := func(p move.Part) bool {
			return slices.Contains(p.Path, start) || slices.Contains(p.Path, start.Reversed())
		}
		if !slices.ContainsFunc(parts, holds) {
			parts = append(parts, f.extended(move.Part{Path: []geom.Piece{start}, Jump: e.Jump, Pinned: e.Pinned}))
		}
	}
	return parts
}

// extended returns a part with as much of the rays at its ends as could hold a band.
func (f *flow) extended(part move.Part) move.Part {
	for _, e := range f.Edges() {
		switch {
		case !e.Ray:
		case e.A == part.End() && e.Jump.Equal(part.Jump):
			part.Path = append(slices.Clone(part.Path), f.reach(e))
		case e.A == part.Start() && e.Jump.Equal(part.Jump.Inverse()):
			part.Path = slices.Insert(slices.Clone(part.Path), 0, f.reach(e).Reversed())
		}
	}
	return part
}

// reach returns the start of a ray, out to where the jump has fallen far faster than Φ can grow.
func (f *flow) reach(ray move.Edge) geom.Piece {
	const stride, doublings = 1.5, 120
	growth := f.Growth()
	span := float64(slices.Max(growth) - slices.Min(growth))
	r, highest := 0.5, math.Inf(-1)
	for range doublings {
		r *= stride
		level := highestOffDiagonal(ray.Jump.Log(ray.A+geom.Scale(r-0.75, ray.B)), nil) + span*math.Log(r)
		if highest = max(highest, level); !(level > highest-2*span-40) {
			break
		}
	}
	return geom.Segment(ray.A, ray.A+geom.Scale(r, ray.B))
}

// highestOffDiagonal returns the highest level of an entry off the diagonal, under g if that is not nil.
func highestOffDiagonal(logs cmat.Matrix, g []complex128) float64 {
	size, _ := logs.Dims()
	highest := math.Inf(-1)
	for n := range size * size {
		i, j := n/size, n%size
		level := real(logs.At(i, j))
		if g != nil {
			level += real(g[i] - g[j])
		}
		if i != j {
			highest = max(highest, level)
		}
	}
	return highest
}

// settled returns the equilibrium on some chains, from a guess at where its charge is.
func (f *flow) settled(chains []chain, guess func(s *site) bool) equilibrium {
	var sites []site
	for c, ch := range chains {
		for k := range len(ch.points) - 1 {
			logs := ch.Jump.Log((ch.points[k] + ch.points[k+1]) / 2)
			for _, e := range ch.entries {
				s := site{entry: e, chain: c, panel: k, from: ch.points[k], to: ch.points[k+1], level: real(logs.At(e.row, e.col))}
				if !(s.level < math.Inf(1)) {
					return equilibrium{energy: math.Inf(1)}
				}
				// No h makes both of two opposite entries small if their product is not.
				const play = 0.5
				s.level -= max(0, (s.level+real(logs.At(e.col, e.row)))/2+play)
				if s.level > math.Inf(-1) {
					s.active = guess(&s) && (e.row < e.col || !slices.ContainsFunc(sites[max(0, len(sites)-len(ch.entries)):], s.opposes))
					sites = append(sites, s)
				}
			}
		}
	}
	return balance(sites, f.Growth())
}

func (s *site) opposes(other site) bool {
	return other.active && other.from == s.from && other.entry == entry{s.col, s.row}
}

// charged returns the middles of the panels that have charge, and a box around them.
func (f *flow) charged() (points []complex128, size float64) {
	var pieces []geom.Piece
	for _, s := range f.sites {
		if s.charge > 1e-3*f.total()/panels {
			points, pieces = append(points, s.middle()), append(pieces, geom.Segment(s.from, s.to))
		}
	}
	return points, geom.Bounds(pieces...).Size()
}

func distance(z complex128, points []complex128) float64 {
	least := math.Inf(1)
	for _, w := range points {
		least = min(least, geom.Abs(z-w))
	}
	return least
}

// remesh spreads the panels anew: evenly where the charge is, and more widely with the distance from it.
func (f *flow) remesh() {
	const fewest = 8 // on a chain
	points, size := f.charged()
	weights, total := make([][]float64, len(f.chains)), 0.0
	for c := range f.chains {
		ch := &f.chains[c]
		ch.points = f.unfolded(ch.points)
		if n := len(ch.points) - 1; closed(ch.Part) { // a fold may also hold the first point
			ch.points = f.unfolded(slices.Concat(ch.points[n/2:n], ch.points[:n/2+1]))
		}
		weights[c] = []float64{0}
		for k, z := range ch.points[1:] {
			weight := geom.Abs(z - ch.points[k])
			if middle := (z + ch.points[k]) / 2; points != nil {
				weight /= min(size/10+distance(middle, points), size/50+distance(middle, f.singular))
			}
			weights[c] = append(weights[c], weights[c][k]+weight)
		}
		total += weights[c][len(ch.points)-1]
	}
	for c, ch := range f.chains {
		n := max(fewest, int(panels*weights[c][len(ch.points)-1]/total))
		f.chains[c].points = resampled(ch.points, weights[c], n)
	}
	old := f.sites
	f.equilibrium = f.settled(f.chains, func(s *site) bool {
		nearest, active := math.Inf(1), true
		for k := range old {
			if d := geom.Abs(old[k].middle() - s.middle()); old[k].chain == s.chain && old[k].entry == s.entry && d < nearest {
				nearest, active = d, old[k].active
			}
		}
		return active
	})
}

// unfolded cuts out each stretch where a polyline has pressed against itself. The jumps on its two sides cancel,
// so their charges are no part of g.
func (f *flow) unfolded(points []complex128) []complex128 {
	const detour = 5 // the ratio of the way round a fold to that across its neck
	for i := 1; i < len(points)-3; i++ {
		way, neck := 0.0, 0
		for j := i + 1; j < len(points)-1 && j-i < len(points)/2; j++ {
			way += geom.Abs(points[j] - points[j-1])
			if gap := geom.Abs(points[j] - points[i]); detour*gap < way && gap < 2*geom.Abs(points[i+1]-points[i]) {
				neck = j
			}
		}
		encloses := func(z complex128) bool { return geom.Winding(geom.Polygon(points[i:neck+1]...), z) != 0 }
		if neck > 0 && !slices.ContainsFunc(f.pins(), encloses) {
			points = slices.Concat(points[:i+1], points[neck:])
		}
	}
	return points
}

// resampled returns the ends of n panels on a polyline, at equal steps of a quantity that is given at its points.
func resampled(points []complex128, measure []float64, n int) []complex128 {
	next := []complex128{points[0]}
	for k := 1; k < n; k++ {
		goal := measure[len(measure)-1] * float64(k) / float64(n)
		i, _ := slices.BinarySearch(measure, goal)
		next = append(next, points[i-1]+geom.Scale((goal-measure[i-1])/(measure[i]-measure[i-1]), points[i]-points[i-1]))
	}
	return append(next, points[len(points)-1])
}

// descend moves the contour along the force on its charges, for as long as that lowers the energy.
func (f *flow) descend() error {
	const (
		maxSteps          = 300
		longest, shortest = 0.06, 1e-3 // of a step, as a share of the size of the bands
		runaway           = 1e6        // the factor by which the bands grow only if the energy has no least value
		remeshAfter       = 0.12       // so much of that size in all
	)
	step, travelled := longest/2, 0.0
	_, first := f.charged()
	var velocity [][]complex128
	for n := 0; n < maxSteps && step > shortest && f.total() > leastCharge && f.Context().Err() == nil; n++ {
		_, size := f.charged()
		if size > runaway*first {
			return errors.New("the contour runs off to infinity, as when the problem has no solution")
		}
		if size < first/runaway/runaway+1e-9*geom.Abs(f.sites[0].from) {
			return errors.New("the contour shrinks to a point, as when the problem has no solution")
		}
		if velocity == nil {
			velocity = f.velocity(size)
		}
		chains := slices.Clone(f.chains)
		for c := range chains {
			chains[c].points = slices.Clone(chains[c].points)
			cmplxs.AddScaled(chains[c].points, complex(step*size, 0), velocity[c])
		}
		active := map[[4]int]bool{}
		for _, s := range f.sites {
			active[[4]int{s.chain, s.panel, s.row, s.col}] = s.active
		}
		trial := f.settled(chains, func(s *site) bool { return active[[4]int{s.chain, s.panel, s.row, s.col}] })
		if !(trial.energy < f.energy) {
			step /= 2
			continue
		}
		f.chains, f.equilibrium, velocity = chains, trial, nil
		if travelled += step; travelled > remeshAfter {
			f.remesh()
			travelled = 0
		}
		step = min(longest, 1.3*step)
	}
	return f.Context().Err()
}

// velocity returns the force on the charges, smoothed to a field in the plane that vanishes at the fixed points.
// It carries the uncharged panels along, so that no chain crosses another. Its largest value is one.
func (f *flow) velocity(size float64) [][]complex128 {
	const (
		reach        = 0.2  // of the smoothing, as a share of the size of the bands
		faintDensity = 0.03 // the share of all charge within that reach, below which the stiffness falls no further
	)
	var points, forces []complex128
	for k := range f.sites {
		if s := &f.sites[k]; s.charge > 0 {
			points, forces = append(points, s.middle()), append(forces, f.force(s))
		}
	}
	smooth := func(a, b complex128) float64 { return math.Exp(-geom.Abs(a-b) / (reach * size)) }
	// The energy is stiff in proportion to the square of the density, so the force is divided by that, half at each end.
	charges := slices.DeleteFunc(slices.Clone(f.sites), func(s site) bool { return !(s.charge > 0) })
	floor := faintDensity * f.total()
	mobility := func(z complex128) float64 {
		density := floor
		for k := range charges {
			density += charges[k].charge * smooth(z, points[k])
		}
		return 1 / density
	}
	for k := range charges {
		forces[k] = geom.Scale(mobility(points[k]), forces[k])
	}
	field := func(z complex128) (sum complex128) {
		for k, w := range points {
			sum += geom.Scale(smooth(z, w), forces[k])
		}
		return sum
	}
	if pins := f.pins(); pins != nil { // each gets the force that holds it
		kernel, drift := mat.NewDense(len(pins), len(pins), nil), mat.NewDense(len(pins), 2, nil)
		for i, z := range pins {
			for j, w := range pins {
				kernel.Set(i, j, smooth(z, w))
			}
			kernel.Set(i, i, 1+1e-12)
			drift.SetRow(i, []float64{real(field(z)), imag(field(z))})
		}
		var held mat.Dense
		_ = held.Solve(kernel, drift) // pins that nearly coincide share their force in any way
		for i, z := range pins {
			points, forces = append(points, z), append(forces, -complex(held.At(i, 0), held.At(i, 1)))
		}
	}
	velocity, fastest := make([][]complex128, len(f.chains)), math.SmallestNonzeroFloat64
	for c, ch := range f.chains {
		velocity[c] = make([]complex128, len(ch.points))
		for k, z := range ch.points {
			if !ch.Pinned && (closed(ch.Part) || k > 0 && k < len(ch.points)-1) {
				velocity[c][k] = geom.Scale(mobility(z), field(z))
				fastest = max(fastest, geom.Abs(velocity[c][k]))
			}
		}
	}
	for _, v := range velocity {
		for k := range v {
			v[k] /= complex(fastest, 0)
		}
	}
	return velocity
}

// force returns minus the gradient of the energy across a panel. It is zero where h has the same slope on both sides.
func (f *flow) force(s *site) complex128 {
	jump, across := f.chains[s.chain].Jump, 1i*(s.to-s.from)
	const share = 1e-3
	slope := real(jump.Log(s.middle()+share*across).At(s.row, s.col)-jump.Log(s.middle()-share*across).At(s.row, s.col)) / (2 * share)
	for k := range f.sites {
		if other := &f.sites[k]; other.charge > 0 {
			_, cauchy := other.potential(s)
			slope += other.charge * other.dot(s.entry) * real(cauchy*across)
		}
	}
	if math.IsNaN(slope - slope) {
		return 0
	}
	return geom.Scale(-s.charge*slope/geom.Abs(across), geom.Unit(across))
}

// pins returns the points that the flow must leave where they are.
func (f *flow) pins() []complex128 {
	pins := slices.Clone(f.singular)
	for _, ch := range f.chains {
		for k, z := range ch.points {
			if (ch.Pinned && k%2 == 0 || !closed(ch.Part) && (k == 0 || k == len(ch.points)-1)) && !slices.Contains(pins, z) {
				pins = append(pins, z)
			}
		}
	}
	return pins
}
