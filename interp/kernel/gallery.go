package kernel

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"slices"
	"sync"

	"rhp/interp/repl"
	"rhp/lib/sweep"
)

// maxPictures is how many pictures a cell shows on its way. The frames of a film would bury the page.
const maxPictures = 50

// A gallery shows what a cell makes: its values, and the figures and sweeps on its way. Each shows once.
// Those on the way may come from any goroutine.
type gallery struct {
	kernel *kernel

	mu       sync.Mutex
	pictures int            // that the cell has offered
	latest   []byte         // the picture shown last
	tables   []*sweep.Table // they wait for the end of the cell, whose value one of them may be
	bar      string         // the display that holds a sweep's progress, once there is one
}

// show sends a message after all that has been printed.
func (g *gallery) show(kind string, content object) {
	g.kernel.flush()
	g.kernel.output(kind, content)
}

// repeats reports whether a picture is the one shown last, as when a figure is saved in two formats.
func (g *gallery) repeats(png []byte) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	same := len(png) > 0 && bytes.Equal(png, g.latest)
	g.latest = png
	return same
}

// value shows a value of the cell with the given number.
func (g *gallery) value(v repl.Shown, count int) error {
	table, _ := v.Value.(*sweep.Table)
	g.showTables(table)
	forms, err := display(v.Value, v.Text)
	if len(forms) == 1 && g.repeats(forms[0].png) {
		return err
	}
	for i, f := range forms {
		kind, content := "display_data", f.content()
		if v.Last && i == len(forms)-1 {
			kind, content["execution_count"] = "execute_result", count
		}
		g.show(kind, content)
	}
	g.repeats(nil) // only a figure on the way is not shown again
	return err
}

// picture is a figure.Viewer.
func (g *gallery) picture(draw func() ([]byte, error)) error {
	g.mu.Lock()
	g.pictures++
	n := g.pictures
	g.mu.Unlock()
	if n > maxPictures {
		if n == maxPictures+1 {
			note := fmt.Sprintf("note: a cell shows only its first %d figures\n", maxPictures)
			g.show("stream", object{"name": "stderr", "text": note})
		}
		return nil
	}
	png, err := draw()
	if err == nil && !g.repeats(png) {
		g.show("display_data", form{text: "figure", png: png, scale: pixelsPerPoint}.content())
	}
	return err
}

func (g *gallery) progress(line string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	kind, content := "update_display_data", form{text: line}.content()
	if g.bar == "" {
		kind, g.bar = "display_data", rand.Text()
	}
	content["transient"] = object{"display_id": g.bar}
	g.show(kind, content)
}

func (g *gallery) table(t *sweep.Table) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.tables = append(g.tables, t)
}

// showTables shows the tables that wait, but for one.
func (g *gallery) showTables(except *sweep.Table) {
	g.mu.Lock()
	tables := slices.DeleteFunc(g.tables, func(t *sweep.Table) bool { return t == except || len(t.Rows) == 0 })
	g.tables = nil
	g.mu.Unlock()
	for _, t := range tables {
		g.show("display_data", form{text: t.String(), html: tabulate(t)}.content())
	}
}

// close ends a cell.
func (g *gallery) close() {
	g.showTables(nil)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.pictures, g.latest, g.bar = 0, nil, ""
}
