// Package kernel puts the prompt's session behind Jupyter's messaging protocol.
//
// Requests on the shell socket are served one at a time by the goroutine that owns the session. The control socket and
// the heartbeat are served beside it, so that a running cell can be interrupted. Output goes to all clients on the
// IOPub socket. All that runs in a process of its own, under a supervisor that tells the notebook if it dies.
package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"sync"
	"time"

	"rhp/interp"
	"rhp/interp/repl"
	"rhp/lib/figure"
	"rhp/lib/sweep"
)

const (
	// maxWaiting is how many requests wait in the kernel. More wait in the network.
	maxWaiting = 1 << 14
	// abortWindow lets the cells that were sent together with a failing one arrive, to be skipped.
	abortWindow = 50 * time.Millisecond
	// stopTime is how long a shutdown waits for the running cell.
	stopTime = 2 * time.Second
)

type kernel struct {
	*codec
	version        string
	repl           *repl.REPL
	shell, iopub   *socket
	gallery        *gallery
	overseer       overseer
	stdout, stderr *stream
	requests       chan request
	stop           context.CancelFunc

	// These belong to the goroutine that serves the shell.
	count   int
	history []string // the code of each counted cell
	doomed  int      // how many of the next requests were waiting when a cell failed

	mu     sync.Mutex
	cell   request // the latest, under which output appears
	silent bool
	cancel context.CancelFunc // of the running request
}

// An overseer is what a kernel knows of the process around it.
type overseer struct {
	interrupts  <-chan os.Signal
	interrupted func()       // called after each interrupt
	record      func(errand) // called when a cell starts and when it has been answered
}

func newKernel(connectionFile string) (*kernel, error) {
	c, err := readConnection(connectionFile)
	return &kernel{codec: newCodec(c), requests: make(chan request, maxWaiting), cancel: func() {}}, err
}

// serve runs a kernel in this process, until a client shuts it down or ctx ends. While it runs, it takes over os.Stdout
// and os.Stderr.
func serve(ctx context.Context, connectionFile, version string, o overseer) error {
	k, err := newKernel(connectionFile)
	if err != nil {
		return err
	}
	k.version, k.overseer, k.gallery = version, o, &gallery{kernel: k}
	ctx, k.stop = context.WithCancel(ctx)
	defer k.stop()

	sockets, err := k.listen(k.control)
	for _, s := range sockets {
		defer s.close()
	}
	if err != nil {
		return err
	}
	restore, err := k.capture()
	if err != nil {
		return err
	}
	defer restore()
	defer figure.SetViewer(k.gallery.picture)()
	defer sweep.SetViewer(sweep.Viewer{Progress: k.gallery.progress, Table: k.gallery.table})()
	k.repl = repl.New(interp.Config{Stdin: strings.NewReader("")})
	for _, s := range sockets {
		go s.accept()
	}

	served := make(chan struct{})
	go func() {
		defer close(served)
		defer k.repl.Close()
		for {
			select {
			case r := <-k.requests:
				k.handle(ctx, r)
			case <-ctx.Done():
				return
			}
		}
	}()
	k.watch(ctx)
	select {
	case <-served:
	case <-time.After(stopTime):
	}
	return nil
}

// listen opens the five sockets. It returns those that it has opened, also with an error.
func (k *kernel) listen(control func(request)) (sockets []*socket, err error) {
	signed := func(handle func(request)) func(*peer, [][]byte) {
		return func(from *peer, frames [][]byte) {
			if r, ok := k.decode(from, frames); ok {
				handle(r)
			}
		}
	}
	ignore := func(*peer, [][]byte) {}
	for _, port := range []struct {
		number  int
		kind    socketType
		receive func(*peer, [][]byte)
	}{
		{k.IOPub, pubSocket, ignore},
		{k.Shell, routerSocket, signed(func(r request) { k.requests <- r })},
		{k.Control, routerSocket, signed(control)},
		{k.Stdin, routerSocket, ignore},
		{k.Heartbeat, repSocket, (*peer).send},
	} {
		network, address := k.address(port.number)
		s, err := listen(network, address, port.kind, port.receive)
		if err != nil {
			return sockets, err
		}
		sockets = append(sockets, s)
	}
	k.iopub, k.shell = sockets[0], sockets[1]
	return sockets, nil
}

// capture sends the process's output to the notebook.
func (k *kernel) capture() (restore func(), err error) {
	open := func(name string) (*stream, error) {
		return openStream(func(text string) { k.output("stream", object{"name": name, "text": text}) })
	}
	if k.stdout, err = open("stdout"); err != nil {
		return nil, err
	}
	if k.stderr, err = open("stderr"); err != nil {
		return nil, errors.Join(err, k.stdout.file.Close())
	}
	stdout, stderr, logs := os.Stdout, os.Stderr, log.Writer()
	os.Stdout, os.Stderr = k.stdout.file, k.stderr.file
	log.SetOutput(os.Stderr)
	return func() {
		os.Stdout, os.Stderr = stdout, stderr
		log.SetOutput(logs)
		_, _ = k.stdout.file.Close(), k.stderr.file.Close() // nobody is left to read
	}, nil
}

// watch passes on interrupts until ctx ends.
func (k *kernel) watch(ctx context.Context) {
	for {
		select {
		case <-k.overseer.interrupts:
			k.interrupt()
		case <-ctx.Done():
			return
		}
	}
}

func (k *kernel) interrupt() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.cancel()
	k.overseer.interrupted()
}

func (k *kernel) publish(parent request, kind string, content object) {
	k.iopub.broadcast(k.encode([][]byte{[]byte(kind)}, parent.header, kind, content))
}

// output publishes under the latest cell.
func (k *kernel) output(kind string, content object) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if !k.silent {
		k.publish(k.cell, kind, content)
	}
}

// answer replies to a request with what handle returns, unless that is nil. The kernel is busy meanwhile.
func (k *kernel) answer(r request, handle func() object) {
	k.publish(r, "status", object{"execution_state": "busy"})
	if content := handle(); content != nil {
		if content["status"] == nil {
			content["status"] = "ok"
		}
		r.from.send(k.encode(r.route, r.header, strings.TrimSuffix(r.kind, "_request")+"_reply", content))
	}
	k.publish(r, "status", object{"execution_state": "idle"})
}

// control serves the requests that need no session.
func (k *kernel) control(r request) {
	k.answer(r, func() object {
		switch r.kind {
		case "kernel_info_request":
			return k.info()
		case "interrupt_request":
			k.interrupt()
			return object{}
		case "shutdown_request":
			var content struct{ Restart bool }
			_ = json.Unmarshal(r.content, &content) // it shuts down all the same
			return object{"restart": content.Restart}
		case "comm_info_request":
			return object{"comms": object{}}
		case "comm_open": // the kernel has no targets
			var content struct {
				ID string `json:"comm_id"`
			}
			if json.Unmarshal(r.content, &content) == nil {
				k.publish(r, "comm_close", object{"comm_id": content.ID, "data": object{}})
			}
		}
		return nil
	})
	if r.kind == "shutdown_request" {
		k.stop()
	}
}

func (k *kernel) info() object {
	return object{
		"protocol_version": protocolVersion, "implementation": "rhp", "implementation_version": k.version,
		"language_info": object{
			"name": "go", "version": languageVersion, "mimetype": "text/x-go", "file_extension": ".go",
			"pygments_lexer": "go", "codemirror_mode": "go",
		},
		"banner": "rhp solves Riemann–Hilbert problems. Type Go, or :tour, :help.", "help_links": []object{},
	}
}

// languageVersion is the Go that cells are written in.
const languageVersion = "1.26"

// handle serves a request of the shell. A fault in doing so is its answer, and costs no more than that.
func (k *kernel) handle(ctx context.Context, r request) {
	doomed := k.doomed > 0
	k.doomed = max(0, k.doomed-1)
	handle := handlers[r.kind]
	if handle == nil {
		k.control(r)
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	k.mu.Lock()
	k.cancel = cancel
	k.mu.Unlock()
	k.answer(r, func() (reply object) {
		if doomed && r.kind == "execute_request" {
			return object{"status": "aborted", "execution_count": k.count}
		}
		q := query{request: r, StoreHistory: true, StopOnError: true}
		err := json.Unmarshal(r.content, &q)
		if err == nil {
			err = guarded(func() error { reply = handle(k, ctx, q); return nil })
		}
		if err != nil {
			reply = failure(err)
			reply["status"], reply["execution_count"] = "error", k.count
		}
		return reply
	})
	if r.kind == "execute_request" {
		k.overseer.record(errand{Header: k.cell.header})
	}
}

// guarded turns a panic of f into an error.
func guarded(f func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
	}()
	return f()
}
