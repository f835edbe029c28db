package colloc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rhp/lib/internal/settings"
	"rhp/lib/internal/skeleton"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// A system is solved by factoring a compressed copy of it, and then by iterative refinement with
// the true residual. If the system is too ill-conditioned for that, the compression is tightened.
const (
	// looseTol gives low ranks, and for a condition number of a hundred gains five digits a step.
	looseTol = 1e-7
	// tightTol is about the rounding in the kernel.
	tightTol = 2e-14

	// Up to so many unknowns, plain elimination is faster than loose and than tight compression.
	looseUnknowns, tightUnknowns = 300, 1100
	// denseLimit is the number of equations up to which plain elimination is a last resort, at a few seconds.
	denseLimit = 4000

	// strongJump is the size of a jump from which loose compression rarely serves.
	strongJump = 1e4
	// slowestGain is the least factor by which a step of iterative refinement must lower the residual.
	slowestGain = 8
)

func (s *system) firstTolerance() float64 {
	if s.unknowns <= looseUnknowns {
		return 0
	} else if s.illConditioned || s.strongest() > strongJump {
		tol, _ := s.tighter(looseTol)
		return tol
	}
	return looseTol
}

// tighter returns the tolerance to try after the given one, if there is any.
func (s *system) tighter(tol float64) (next float64, exists bool) {
	if tol == looseTol && len(s.equations) > tightUnknowns {
		return tightTol, true
	}
	return 0, tol > 0 && len(s.equations) <= denseLimit
}

// describe returns the system in the words of package skeleton.
func (s *system) describe() *skeleton.System {
	d := &skeleton.System{
		Nodes: make([]skeleton.Point, len(s.targets)), Unknowns: make([]skeleton.Unknown, s.unknowns),
		Equations: make([]skeleton.Equation, len(s.equations)),
	}
	carriers, index := make([]int, s.nodes), map[*panel]int{}
	for i := range len(s.panels) + len(s.poles) {
		from, to := s.nodesOf(i)
		d.Panels, index[s.targets[from].own] = append(d.Panels, skeleton.Panel{Piece: s.pieceOf(i), From: from, To: to}), i
		for node := from; node < to; node++ {
			carriers[node] = i
		}
	}
	for node, x := range s.targets {
		d.Nodes[node] = skeleton.Point{End: x.end, Offset: x.offset}
	}
	for _, b := range s.blocks {
		channel := slices.IndexFunc(d.Spreads, func(spread []complex128) bool { return slices.Equal(spread, b.spread) })
		if channel < 0 {
			channel, d.Spreads = len(d.Spreads), append(d.Spreads, b.spread)
		}
		for k := range b.length {
			d.Unknowns[b.unknown+k] = skeleton.Unknown{Node: b.node + k, Channel: channel}
		}
	}
	size := s.state.Size
	room := make([]complex128, len(s.equations)*(size+1))
	for i, e := range s.equations {
		column, own := room[i*(size+1):][:size], room[i*(size+1)+size:][:1]
		zla.ScaleTo(column, -overTwoPiI, e.column)
		if own[0] = e.diagonal; i < s.unknowns {
			d.Equations[i] = skeleton.Equation{Node: e.node, Panel: carriers[e.node], First: i, Own: own, Column: column}
		} else {
			d.Equations[i] = skeleton.Equation{Node: e.node, Panel: index[s.targets[e.node].own], First: e.first, Own: e.basis, Column: column}
		}
	}
	const longGap = 150 // entries cost about as much as a fresh start
	d.Kernel = func(block []complex128, targets []int, beside []skeleton.Point, sources []int) {
		row, release := s.scratch()
		defer release()
		for done, n := 0, 0; done < len(sources); done += n {
			carrier := carriers[sources[done]]
			from, to := s.nodesOf(carrier)
			n, _ = slices.BinarySearch(sources[done:], to)
			fill := func(i int, x *target) {
				entries := block[i*len(sources)+done:][:n]
				if n == to-from {
					s.kernelOf(entries, carrier, x)
					return
				}
				// One thinned list may have long gaps, which are not worth computing.
				for k, run := 0, 0; k < n; k = run {
					for run = k + 1; run < n && sources[done+run]-sources[done+run-1] < longGap; run++ {
					}
					s.panels[carrier].cauchyPart(row[from:to], sources[done+k]-from, sources[done+run-1]-from+1, x)
					for j := k; j < run; j++ {
						entries[j] = row[sources[done+j]]
					}
				}
			}
			for i, node := range targets {
				fill(i, &s.targets[node])
			}
			for i, p := range beside {
				fill(len(targets)+i, &target{end: p.End, offset: p.Offset})
			}
		}
	}
	return d
}

// factor sets the factors, compressed to a tolerance. If products is set or the system is oversampled, they can multiply too.
func (s *system) factor(tol float64, products bool) (err error) {
	s.factors, s.tol, s.probed = nil, tol, nil
	options := skeleton.Options{Tol: tol, Entries: settings.MaxMemory / 16, Products: products || s.oversampled}
	s.factors, err = skeleton.Factor(s.set.Context, s.describe(), options)
	switch {
	case errors.Is(err, zla.ErrSingular):
		return fmt.Errorf("%w: the collocation matrix is singular (the largest jump is %.3g)", ErrNotUnique, s.strongest())
	case errors.Is(err, skeleton.ErrMemory):
		return fmt.Errorf("the linear system with %d unknowns is %w of %d GiB", s.unknowns, ErrLimit, settings.MaxMemory>>30)
	}
	return err
}

// factoredSystem returns the system of a mesh, with its first factors if they are loose. A square system
// that is too ill-conditioned for those may only suffer from a sawtooth. If oversampling cures that,
// it is much cheaper than tighter factors, and the mesh is marked as oversampled.
func factoredSystem(m *mesh) (*system, error) {
	s, err := newSystem(m, false)
	if err != nil || s.unknowns == 0 || s.firstTolerance() != looseTol {
		return s, err
	}
	if err := s.factor(looseTol, false); isNotUnique(err) {
		m.illConditioned = true
		return s, nil
	} else if err != nil || m.set.Points > 0 || s.faithful() || !s.unstable() {
		return s, err
	}
	m.oversampled = true
	tall, err := newSystem(m, false)
	if err == nil && tall.factor(looseTol, false) == nil && tall.faithful() {
		return tall, nil
	}
	m.oversampled = false
	return s, err
}

// solve replaces each right-hand side by its solution.
func (s *system) solve(rhs [][]complex128) (err error) {
	if len(s.equations) == 0 {
		return nil
	}
	if s.factors == nil {
		err = s.factor(s.firstTolerance(), false)
	}
	for {
		tighter, exists := s.tighter(s.tol)
		if err != nil && (!exists || !isNotUnique(err)) {
			return err
		} else if err == nil && (!exists || s.faithful()) {
			if x, converged := s.iterate(rhs); converged || !exists {
				copy(rhs, x)
				return s.set.Context.Err()
			}
		}
		s.illConditioned = true
		err = s.factor(tighter, false)
	}
}

// probe returns the solution for a random right-hand side of length one.
func (s *system) probe() []complex128 {
	if s.probed == nil {
		s.probed = s.factors.Solve(randomVector(len(s.equations)))
	}
	return s.probed
}

// faithful reports whether the compression is small against the least singular value, so that the
// factors tell the truth about every right-hand side, and hide no null vector.
func (s *system) faithful() bool {
	// A random vector holds about 1/√n of the worst one.
	return length(s.probe())*math.Sqrt(float64(s.unknowns))*s.tol < 0.3
}

// iterate solves with the factors and refines the result. It reports whether the residual has come down to rounding.
func (s *system) iterate(rhs [][]complex128) (x [][]complex128, converged bool) {
	x = zla.Vectors(len(rhs), s.unknowns)
	residuals, last, goal := rhs, 1.0, max(2*wide.Epsilon, min(1e-13, s.set.Tol/1e3))
	if s.set.Points > 0 { // there is no tolerance
		goal = 1e-14
	}
	for step := 0; s.set.Context.Err() == nil; step++ {
		corrections := make([][]complex128, len(x))
		zla.Parallel(len(x), func(r int) {
			corrections[r] = s.factors.Solve(residuals[r])
			zla.Axpy(1, corrections[r], x[r])
		})
		if s.tol == 0 {
			return x, true
		}
		if step > 0 {
			// The next correction would be smaller than this one by as much as this is than the last.
			change := 0.0
			for r := range x {
				if size := length(corrections[r]); size != 0 {
					change = max(change, size/length(x[r]))
				}
			}
			if change*change <= last*goal {
				return x, true
			} else if !(change*slowestGain < last) {
				return x, change < 1e3*wide.Epsilon
			}
			last = change
		}
		residuals = s.residuals(rhs, x)
	}
	return x, true
}

// residuals returns the right-hand sides less the products of the system's matrix with x.
func (s *system) residuals(rhs, x [][]complex128) [][]complex128 {
	const chunk = 32 // nodes in a task
	d, size, residuals := s.density(x), s.state.Size, zla.Vectors(len(x), len(s.equations))
	zla.Parallel((len(s.targets)+chunk-1)/chunk, func(task int) {
		row, release := s.scratch()
		defer release()
		sums := make([]complex128, len(d.entries))
		for node := task * chunk; node < min(len(s.targets), (task+1)*chunk) && s.set.Context.Err() == nil; node++ {
			var read entrySet
			for _, i := range s.byNode[node] {
				for e := range sums {
					if s.equations[i].column[e%size] != 0 {
						read = read.with(e)
					}
				}
			}
			if read != 0 {
				d.sum(sums, row, &s.targets[node], read)
			}
			for _, i := range s.byNode[node] {
				e := &s.equations[i]
				for r := range x {
					if residuals[r][i] = rhs[r][i] + zla.Dot(e.column, sums[r*size:]); i < s.unknowns {
						residuals[r][i] -= e.diagonal * x[r][i]
					} else {
						residuals[r][i] -= zla.Dot(e.basis, x[r][e.first:])
					}
				}
			}
		}
	})
	return residuals
}
