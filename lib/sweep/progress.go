package sweep

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

// A Viewer shows sweeps in place of standard output and standard error. Its functions must not be nil, and may be
// called from several goroutines at once.
type Viewer struct {
	// Progress replaces the line that says how far a sweep is. A quick sweep has none.
	Progress func(line string)
	// Table gets the table of a sweep that has ended, if no option said where or how to write its rows.
	Table func(*Table)
}

var viewer atomic.Pointer[Viewer]

// SetViewer gives v the sweeps that the process starts, until restore is called. The kernel for notebooks does so.
func SetViewer(v Viewer) (restore func()) {
	previous := viewer.Swap(&v)
	return func() { viewer.Store(previous) }
}

// screen returns the function that shows a line of progress, or nil if there is nowhere to show it.
func screen(v *Viewer) func(line string) {
	if v != nil {
		return v.Progress
	} else if term.IsTerminal(int(os.Stderr.Fd())) {
		return onTerminal(os.Stderr)
	}
	return nil
}

// onTerminal replaces a line, and leaves the cursor at its start. It uses no escape sequences,
// which not every Windows console knows.
func onTerminal(w io.Writer) func(line string) {
	width := 0
	return func(line string) {
		_, _ = fmt.Fprintf(w, "\r%-*s\r", width, line) // a bar is not worth an error
		width = len(line)
	}
}

// A progress is a bar on one line.
type progress struct {
	show    func(line string)
	ticks   <-chan time.Time // when to draw; nil if nothing shows it
	start   time.Time
	visible bool

	resumed, done, failed, total int
}

func newProgress(show func(line string), done, failed, total int) *progress {
	p := &progress{show: show, start: time.Now(), resumed: done, done: done, failed: failed, total: total}
	if show != nil {
		p.ticks = time.Tick(100 * time.Millisecond)
	}
	return p
}

func (p *progress) count(row Row) {
	p.done++
	if row.Failure != "" {
		p.failed++
	}
}

func (p *progress) line(elapsed time.Duration) string {
	const width = 24
	full := width * p.done / p.total
	text := fmt.Sprintf("[%s%s] %d/%d", strings.Repeat("#", full), strings.Repeat(".", width-full), p.done, p.total)
	if p.failed > 0 {
		text += fmt.Sprintf(", %d failed", p.failed)
	}
	if fresh := p.done - p.resumed; fresh > 0 && p.done < p.total {
		left := elapsed / time.Duration(fresh) * time.Duration(p.total-p.done)
		text += fmt.Sprintf(", %v left", left.Round(time.Second))
	}
	return text
}

func (p *progress) draw() {
	p.show(p.line(time.Since(p.start)))
	p.visible = true
}

// update draws the bar if it is there already.
func (p *progress) update() {
	if p.visible {
		p.draw()
	}
}

func (p *progress) erase() {
	if p.visible {
		p.show("")
		p.visible = false
	}
}
