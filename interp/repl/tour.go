package repl

import (
	"context"
	_ "embed"
	"strings"
)

//go:embed tour.txt
var tourText string

// A step of the tour explains an input and then offers it. The last has none.
type step struct{ prose, code string }

func (r *REPL) startTour(context.Context, string) error {
	r.tour = []step{{}}
	for line := range strings.Lines(tourText) {
		last := &r.tour[len(r.tour)-1]
		if code, ok := strings.CutPrefix(line, firstPrompt); ok {
			last.code = strings.TrimSpace(code)
			r.tour = append(r.tour, step{})
		} else {
			last.prose += line
		}
	}
	return nil
}
