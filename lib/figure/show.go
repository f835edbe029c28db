package figure

import (
	"bytes"
	"sync/atomic"
)

// A Viewer shows a picture. It calls png for the content of a PNG file, unless it has no use for it.
// It may be called from several goroutines at once.
type Viewer = func(png func() ([]byte, error)) error

var viewer atomic.Pointer[Viewer]

// SetViewer gives v each figure that the process saves or shows, until restore is called.
// The kernel for notebooks does so.
func SetViewer(v Viewer) (restore func()) {
	previous := viewer.Swap(&v)
	return func() { viewer.Store(previous) }
}

// Show shows the figure in a notebook. Elsewhere it only reports a mistake made before.
func (f *Figure) Show() error {
	if f = f.each(func(*panel) {}); f.err != nil {
		return f.err
	}
	return show(func() ([]byte, error) {
		var content bytes.Buffer
		err := f.Encode(&content, "png")
		return content.Bytes(), err
	})
}

func show(png func() ([]byte, error)) error {
	if v := viewer.Load(); v != nil && *v != nil {
		return (*v)(png)
	}
	return nil
}
