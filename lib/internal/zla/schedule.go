package zla

import (
	"context"
	"sync"
	"sync/atomic"
)

// A schedule shares the elimination among threads. The matrix is cut into
// blocks of columns. Block j goes through the stages 0, …, j in order: stage
// k < j applies panel k to it, once that panel is factored, and stage j
// factors it. Any order that respects this does the same arithmetic.
type schedule struct {
	lu *LU

	mu       sync.Mutex
	changed  sync.Cond
	finished atomic.Int64 // counts finished stages, for threads that wait without the lock
	blocks   []block
	factored int // the number of panels that are ready
	err      error
}

type block struct {
	stage int // the next to run
	owner int // the worker that ran the last, counted from 1
	busy  bool
}

// blockWidth balances the kernel, which likes wide blocks, against the
// panels, which are factored one after another.
func blockWidth(n int) int {
	switch {
	case n < 400:
		return 24
	case n < 1400:
		return 48
	}
	return 96
}

// minShared is the order below which a second thread costs more than it saves.
const minShared = 200

func (f *LU) eliminate(ctx context.Context) error {
	s := &schedule{lu: f}
	s.changed.L = &s.mu
	s.blocks = make([]block, f.panels())
	share := Parallel
	if f.steps < minShared {
		share = inline
	}
	share((len(s.blocks)+1)/2, func(i int) { s.work(ctx, i+1) })
	for j := 0; j < f.panels() && s.err == nil && f.steps < f.cols; j++ {
		f.updateSparse(j, span{f.steps, f.cols})
	}
	return s.err
}

// work runs stages until the matrix is factored or an error occurs.
func (s *schedule) work(ctx context.Context, worker int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.err == nil && s.factored < len(s.blocks) {
		j, ok := s.choose(worker)
		if !ok {
			s.wait()
			continue
		}
		b := &s.blocks[j]
		k := b.stage
		b.busy, b.owner = true, worker
		s.mu.Unlock()
		err := s.run(ctx, j, k)
		s.mu.Lock()
		b.busy = false
		b.stage++
		if k == j {
			s.factored++
		}
		if err != nil {
			s.err = err
		}
		s.finished.Add(1)
		s.changed.Broadcast()
	}
}

func (s *schedule) run(ctx context.Context, j, stage int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if stage == j {
		err := s.lu.factorPanel(s.lu.panel(j))
		s.lu.markZeros(j)
		return err
	}
	s.lu.updateSparse(stage, s.lu.panel(j))
	return nil
}

// choose picks a block whose next stage can run: the next panel if possible,
// since all else will wait for it, and otherwise the block furthest behind.
// Moving a block between caches is slow, so a worker takes another's block
// only when it has nothing else to do.
func (s *schedule) choose(worker int) (best int, ok bool) {
	for _, steal := range []bool{false, true} {
		stage := s.factored
		for j := s.factored; j < len(s.blocks); j++ {
			switch b := s.blocks[j]; {
			case b.busy || !steal && b.owner != worker && b.owner != 0:
			case j == s.factored:
				return j, true
			case b.stage < stage:
				best, stage, ok = j, b.stage, true
			}
		}
		if ok {
			break
		}
	}
	return best, ok
}

// wait returns, with the lock held again, when another stage has finished.
func (s *schedule) wait() {
	seen := s.finished.Load()
	progress := func() bool { return s.finished.Load() != seen }
	s.mu.Unlock()
	spin(progress)
	s.mu.Lock()
	if !progress() {
		s.changed.Wait()
	}
}
