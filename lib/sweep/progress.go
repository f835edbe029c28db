package sweep

import (
	"fmt"
	"io"
	"strings"
	"time"
)

// A progress is a bar on one line of a terminal. It uses no escape sequences,
// which not every Windows console knows.
type progress struct {
	terminal io.Writer
	ticks    <-chan time.Time // when to draw; nil without a terminal
	start    time.Time
	shown    int // the length of the line now on the screen

	resumed, done, failed, total int
}

func newProgress(terminal io.Writer, done, failed, total int) *progress {
	p := &progress{terminal: terminal, start: time.Now(), resumed: done, done: done, failed: failed, total: total}
	if terminal != nil {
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
	if fresh := p.done - p.resumed; fresh > 0 {
		left := elapsed / time.Duration(fresh) * time.Duration(p.total-p.done)
		text += fmt.Sprintf(", %v left", left.Round(time.Second))
	}
	return text
}

func (p *progress) draw() { p.show(p.line(time.Since(p.start))) }

func (p *progress) erase() {
	if p.shown > 0 {
		p.show("")
	}
}

// show replaces the line, and leaves the cursor at its start.
func (p *progress) show(text string) {
	_, _ = fmt.Fprintf(p.terminal, "\r%-*s\r", p.shown, text) // a bar is not worth an error
	p.shown = len(text)
}
