package status

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyASlowSolveOutsideASweepShows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		l := &line{terminal: &screen, patience: patience}
		solve := func(d time.Duration) string {
			screen.Reset()
			end := l.begin()
			l.begin()() // a solve inside the solve
			l.say("%d points", 500)
			time.Sleep(d)
			end()
			return screen.String()
		}
		if text := solve(patience / 2); text != "" {
			t.Errorf("a quick solve shows %q", text)
		}
		if text := solve(2 * patience); !strings.Contains(text, "solving for 1.2 s: 500 points") || !strings.HasSuffix(text, "   \r") {
			t.Errorf("a slow solve shows %q", text)
		}
		defer l.silence()()
		if text := solve(2 * patience); text != "" {
			t.Errorf("a solve in a sweep shows %q", text)
		}
	})
}
