// Package status shows on a terminal what a slow solve is doing. It uses one line of
// standard error, which has one owner at a time: the outermost solve, or a sweep.
package status

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	patience = time.Second            // a quicker solve shows nothing
	refresh  = 200 * time.Millisecond // often enough for a clock in tenths of a second to look alive
)

var standard = func() *line {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		return &line{terminal: os.Stderr, patience: patience}
	}
	return new(line)
}()

// Begin marks the start of a solve, and returns the function that marks its end and erases the line.
func Begin() (end func()) { return standard.begin() }

// Say sets the text of the line.
func Say(format string, args ...any) { standard.say(format, args...) }

// Silence keeps solves from showing anything until the result is called. A sweep has its own bar.
func Silence() (restore func()) { return standard.silence() }

type line struct {
	terminal io.Writer // nil if there is none
	patience time.Duration

	mu       sync.Mutex
	solves   int
	silenced int
	start    time.Time
	timer    *time.Timer
	text     string
	shown    int // the length of what is on the screen
}

func (l *line) locked(do func()) {
	if l.terminal != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		do()
	}
}

func (l *line) begin() (end func()) {
	l.locked(func() {
		if l.solves++; l.solves == 1 {
			l.start, l.text, l.timer = time.Now(), "", time.AfterFunc(l.patience, l.tick)
		}
	})
	return func() {
		l.locked(func() {
			if l.solves--; l.solves == 0 {
				l.timer.Stop()
				l.show("")
			}
		})
	}
}

func (l *line) say(format string, args ...any) {
	l.locked(func() { l.text = fmt.Sprintf(format, args...) })
}

func (l *line) silence() (restore func()) {
	l.locked(func() { l.silenced++ })
	return func() { l.locked(func() { l.silenced-- }) }
}

func (l *line) tick() {
	l.locked(func() {
		if elapsed := time.Since(l.start); l.solves > 0 && elapsed >= l.patience {
			if l.timer.Reset(refresh); l.silenced == 0 {
				l.show(fmt.Sprintf("solving for %.1f s: %s", elapsed.Seconds(), l.text))
			}
		}
	})
}

// show replaces the line without escape sequences, which not every console knows.
func (l *line) show(text string) {
	if l.shown > 0 || text != "" {
		_, _ = fmt.Fprintf(l.terminal, "\r%-*s\r", l.shown, text) // not worth an error
		l.shown = len(text)
	}
}
