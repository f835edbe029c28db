package kernel

import (
	"bytes"
	"crypto/rand"
	"errors"
	"os"
	"sync"
	"time"
	"unicode/utf8"
)

const (
	// chunkSize is what a pipe holds on Linux.
	chunkSize = 64 << 10
	// chunkPause lets the output of a loop gather into few messages, and holds back one that floods.
	chunkPause = 10 * time.Millisecond
)

// A stream takes the place of os.Stdout or os.Stderr for the kernel's whole life, so that a writer made in one cell,
// or a goroutine left running, still reaches the notebook.
type stream struct {
	file   *os.File
	marker []byte // written behind the output that flush waits for
	marked chan struct{}
	ended  chan struct{}

	flushing sync.Mutex
}

func openStream(emit func(text string)) (*stream, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	s := &stream{
		file: w, marker: []byte("\x00" + rand.Text()), marked: make(chan struct{}, 1), ended: make(chan struct{}),
	}
	go s.forward(r, emit)
	return s, nil
}

func (s *stream) forward(r *os.File, emit func(string)) {
	defer close(s.ended)
	var held []byte
	for chunk := make([]byte, chunkSize); ; {
		n, err := r.Read(chunk)
		if err != nil {
			_ = r.Close()
			return
		}
		text, rest, marked := bytes.Cut(append(held, chunk[:n]...), s.marker)
		if !marked {
			end := s.whole(text)
			text, rest = text[:end], text[end:]
		}
		if held = bytes.Clone(rest); len(text) > 0 {
			emit(string(text))
		}
		if marked {
			s.marked <- struct{}{}
		} else {
			time.Sleep(chunkPause)
		}
	}
}

// whole returns the length of text without a character or a marker that is cut off at its end.
func (s *stream) whole(text []byte) int {
	for i := max(0, len(text)-len(s.marker)); i < len(text); i++ {
		if bytes.HasPrefix(s.marker, text[i:]) || !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}

// flush returns when all that has been written has been emitted.
func (s *stream) flush() {
	s.flushing.Lock()
	defer s.flushing.Unlock()
	if _, err := s.file.Write(s.marker); err == nil || errors.Is(err, os.ErrClosed) { // a cell may close it
		select {
		case <-s.marked:
		case <-s.ended:
		}
	}
}
