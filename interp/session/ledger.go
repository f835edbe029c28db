package session

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"
	"sync"

	"rhp/interp/internal/engine"
)

// A site is a call whose error may go unseen.
type site struct {
	at       token.Position
	callee   string
	kept     bool // another result of it is assigned, and may cause a panic further on
	declined bool // its error is assigned to _
}

// A failure is an error from a site.
type failure struct {
	site int
	err  error
}

// A tally is the first failure of a site that was never read, and their number.
type tally struct {
	failure
	count int
}

// maxUnread is how many errors can wait to be read, which is far more than the goroutines of a sweep hold at once.
// Older ones are only counted.
const maxUnread = 1024

// A ledger holds the errors that the running input has not looked at. The hooks call it from any goroutine.
type ledger struct {
	mu      sync.Mutex
	sites   []site
	unread  []failure
	tallies []tally
	suspect failure // the latest with a result that was kept, unless the input has tested it
}

// add returns the number of a new site.
func (l *ledger) add(s site) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sites = append(l.sites, s)
	return len(l.sites) - 1
}

func (l *ledger) failed(site int, err error) error {
	if err == nil {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.sites[site].kept {
		l.suspect = failure{site, err}
	}
	if !l.sites[site].declined {
		l.unread = append(l.unread, failure{site, err})
	}
	l.count(len(l.unread) - maxUnread)
	return err
}

// count moves the n oldest errors to the tallies.
func (l *ledger) count(n int) {
	for ; n > 0; n, l.unread = n-1, l.unread[1:] {
		if t := l.tally(l.unread[0].site); t != nil {
			t.count++
		} else {
			l.tallies = append(l.tallies, tally{l.unread[0], 1})
		}
	}
}

func (l *ledger) tally(site int) *tally {
	if i := slices.IndexFunc(l.tallies, func(t tally) bool { return t.site == site }); i >= 0 {
		return &l.tallies[i]
	}
	return nil
}

// passed notes that an error has been read. The statement that reads it may yet panic before it has shown it.
func (l *ledger) passed(err error) error {
	if err == nil {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for i, f := range slices.Backward(l.unread) {
		if same(f.err, err) {
			l.unread = slices.Delete(l.unread, i, i+1)
			break
		}
	}
	return err
}

// tested notes that an error has been compared with something.
func (l *ledger) tested(err error) error {
	if l.passed(err) == nil {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if same(l.suspect.err, err) {
		l.suspect = failure{}
	}
	return err
}

// same reports whether two errors may be one. An error may be a slice, which == refuses, or hold a NaN.
func same(a, b error) bool {
	equals := func(a, b error) bool { return reflect.ValueOf(a).Comparable() && a == b }
	return reflect.TypeOf(a) == reflect.TypeOf(b) && (equals(a, b) || !equals(a, a) && !equals(b, b))
}

// settle empties the ledger, and returns a note for each site whose errors an input with that outcome has not seen.
// It calls their methods, which may be the user's.
func (l *ledger) settle(outcome error) (notes []string) {
	_, panicked := outcome.(*engine.PanicError)
	l.mu.Lock()
	l.count(len(l.unread))
	if panicked && l.suspect.err != nil && l.tally(l.suspect.site) == nil {
		l.tallies = append(l.tallies, tally{l.suspect, 0})
	}
	sites, tallies := l.sites, l.tallies
	l.tallies, l.suspect = nil, failure{}
	l.mu.Unlock()

	for _, t := range tallies {
		s, text, times := sites[t.site], fmt.Sprint(t.err), ""
		if outcome != nil && errors.Is(t.err, context.Canceled) ||
			t.count == 0 && strings.Contains(outcome.Error(), text) {
			continue // the outcome says as much
		} else if t.count > 1 {
			times = fmt.Sprintf(" %d times, first with", t.count)
		}
		notes = append(notes, fmt.Sprintf("%s:%d: %s failed%s: %s", s.at.Filename, s.at.Line, s.callee, times, text))
	}
	return notes
}
