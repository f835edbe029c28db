package zla

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long an idle thread polls before it sleeps. Waking a
// sleeping thread takes about as long, so polling at most doubles the cost of
// a wait, however loaded the machine is.
const patience = 100 * time.Microsecond

// spin polls ready for a short while and reports whether it came true.
func spin(ready func() bool) bool {
	for start := time.Now(); !ready(); {
		if time.Since(start) > patience {
			return false
		}
	}
	return true
}

// crew accounts for the cores. One belongs to the caller of Parallel; each of
// the others is free, reserved, or taken by a helper goroutine.
var crew struct {
	sync.Mutex
	jobs     []*job       // those that may still have tasks to deal out
	posted   atomic.Int64 // counts jobs, for helpers that wait without the lock
	working  int          // helpers inside a job
	idle     int          // helpers looking for one
	reserved int
}

func freeCores() int { return runtime.GOMAXPROCS(0) - 1 - crew.reserved - crew.working }

// Reserve withholds n cores from Parallel, for a caller that keeps them busy
// with goroutines of its own. Reserve(−n) gives them back.
func Reserve(n int) {
	crew.Lock()
	defer crew.Unlock()
	crew.reserved += n
}

// Parallel calls f(0), …, f(n−1) and returns when all have returned. The
// caller takes part, and is helped by as many cores as are free, so Parallel
// may be nested. The calls start in order.
//
// If calls panic, no further ones start, and Parallel panics in the caller
// with the value from the lowest index, as a plain loop would.
func Parallel(n int, f func(i int)) {
	j := post(n, f)
	if j == nil {
		inline(n, f)
		return
	}
	defer j.finish()
	j.run()
}

func inline(n int, f func(i int)) {
	for i := range n {
		f(i)
	}
}

// A job is one call of Parallel.
type job struct {
	f       func(int)
	n       int
	next    atomic.Int64   // the first index that nobody has taken
	helpers atomic.Int64   // the number inside the job
	left    sync.WaitGroup // the same, to sleep on

	failedAt int // the lowest index that panicked, or n; guarded by crew
	failure  any
}

// post offers a job to the helpers. It returns nil if none could take it.
func post(n int, f func(int)) *job {
	if n < 2 {
		return nil
	}
	crew.Lock()
	defer crew.Unlock()
	wanted := min(n-1, freeCores())
	if wanted <= 0 {
		return nil
	}
	j := &job{f: f, n: n, failedAt: n}
	crew.jobs = append(crew.jobs, j)
	crew.posted.Add(1)
	for ; crew.idle < wanted; crew.idle++ {
		go help()
	}
	return j
}

// help works on jobs until none has come for a while.
func help() {
	for waiting := true; ; {
		crew.Lock()
		seen := crew.posted.Load()
		i := slices.IndexFunc(crew.jobs, func(j *job) bool { return j.next.Load() < int64(j.n) })
		if freeCores() <= 0 || i < 0 && !waiting {
			crew.idle--
			crew.Unlock()
			return
		}
		if i < 0 {
			crew.Unlock()
			waiting = spin(func() bool { return crew.posted.Load() != seen })
			continue
		}
		j := crew.jobs[i]
		j.helpers.Add(1)
		j.left.Add(1)
		crew.idle--
		crew.working++
		crew.Unlock()
		j.assist()
		waiting = true
	}
}

// assist is a helper's turn at the job.
func (j *job) assist() {
	alive := false // stays so if a task calls runtime.Goexit
	defer func() {
		crew.Lock()
		crew.working--
		if alive {
			crew.idle++
		}
		crew.Unlock()
		j.left.Done()
		j.helpers.Add(-1)
	}()
	j.run()
	alive = true
}

// run takes tasks until none is left or one fails.
func (j *job) run() {
	i := j.n
	defer func() {
		if i >= j.n {
			return
		}
		failure := recover()
		j.next.Store(int64(j.n))
		crew.Lock()
		defer crew.Unlock()
		if i < j.failedAt {
			j.failedAt, j.failure = i, failure
		}
	}()
	for i = j.take(); i < j.n; i = j.take() {
		j.f(i)
	}
}

func (j *job) take() int { return int(j.next.Add(1) - 1) }

// finish withdraws the job, waits for its helpers and passes on a failure.
func (j *job) finish() {
	crew.Lock()
	crew.jobs = slices.DeleteFunc(crew.jobs, func(other *job) bool { return other == j })
	crew.Unlock()
	spin(func() bool { return j.helpers.Load() == 0 })
	j.left.Wait()
	switch {
	case j.failure != nil:
		panic(j.failure)
	case j.failedAt < j.n:
		runtime.Goexit()
	}
}
