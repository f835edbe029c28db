package engine

import (
	"flag"
	"io"
	"log"
	"os"
	"reflect"
	"strings"
	"sync"
)

// A Config is what a script sees of its process. A nil stream is the process's own.
type Config struct {
	Args           []string // os.Args, the script's name included
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// A Process is a script's share of the state that Go keeps in global variables.
type Process struct {
	config    Config
	args      []string
	flags     *flag.FlagSet
	usage     func()
	logFlags  int
	logPrefix string
	stdin     *os.File // the end of a pipe, if config.Stdin is no file
}

var (
	turn         sync.Mutex // held by the process whose state is in place
	defaultUsage = flag.Usage
)

// NewProcess returns the state in which a program of that name starts.
func NewProcess(c Config, name string) *Process {
	p := &Process{config: c, args: c.Args, usage: defaultUsage, logFlags: log.LstdFlags}
	if len(p.args) == 0 {
		p.args = []string{name}
	}
	p.flags = flag.NewFlagSet(p.args[0], flag.ExitOnError)
	p.flags.Usage = func() { flag.Usage() }
	return p
}

// Restart returns a new process on the streams of p.
func (p *Process) Restart(name string, args []string) *Process {
	config := p.config
	config.Args = args
	next := NewProcess(config, name)
	next.stdin = p.stdin
	return next
}

// exchange swaps p's state with that of the packages os, flag and log.
func (p *Process) exchange() {
	os.Args, p.args = p.args, os.Args
	flag.CommandLine, p.flags = p.flags, flag.CommandLine
	flag.Usage, p.usage = p.usage, flag.Usage
	flags, prefix := log.Flags(), log.Prefix()
	log.SetFlags(p.logFlags)
	log.SetPrefix(p.logPrefix)
	p.logFlags, p.logPrefix = flags, prefix
}

// enter puts p's state in place. When leave returns, the former state is back and all output has been written.
func (p *Process) enter() (leave func(), err error) {
	turn.Lock()
	undo := []func(){turn.Unlock}
	leave = func() {
		for i := len(undo) - 1; i >= 0; i-- {
			undo[i]()
		}
	}
	set := func(stream **os.File, f *os.File) {
		if before := *stream; f != nil && f != before {
			*stream = f
			undo = append(undo, func() { *stream = before })
		}
	}
	open := func(w io.Writer) *os.File {
		f, isFile := w.(*os.File)
		if w != nil && !isFile && err == nil {
			var flush func()
			if f, flush, err = pipeTo(w); err == nil {
				undo = append(undo, flush)
			}
		}
		return f
	}
	stdout := open(p.config.Stdout)
	stderr := stdout // one pipe keeps the order of what goes to one writer
	if w := p.config.Stderr; w == nil || !reflect.TypeOf(w).Comparable() || w != p.config.Stdout {
		stderr = open(w)
	}
	if err == nil {
		err = p.openStdin()
	}
	if err != nil {
		leave()
		return nil, err
	}
	set(&os.Stdin, p.stdin)
	set(&os.Stdout, stdout)
	set(&os.Stderr, stderr)
	logOutput := log.Writer()
	log.SetOutput(os.Stderr)
	p.exchange()
	undo = append(undo, p.exchange, func() { log.SetOutput(logOutput) })
	return leave, nil
}

// underlayGODEBUG puts defaults beneath the user's settings of GODEBUG. The Go run time follows that variable.
func underlayGODEBUG(defaults string) (undo func()) {
	const name = "GODEBUG"
	before, set := os.LookupEnv(name)
	if defaults == "" || os.Setenv(name, strings.TrimSuffix(defaults+","+before, ",")) != nil {
		return func() {}
	}
	return func() {
		if _ = os.Unsetenv(name); set { // neither call fails for a name that has been set
			_ = os.Setenv(name, before)
		}
	}
}

// pipeTo returns a file whose content goes to w. flush closes it and waits until all has arrived.
func pipeTo(w io.Writer) (f *os.File, flush func(), err error) {
	r, f, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, _ = io.Copy(w, r) // if w fails, closing r makes the script's writes fail
		_ = r.Close()
	}()
	return f, func() { _ = f.Close(); <-done }, nil
}

func (p *Process) openStdin() error {
	if f, isFile := p.config.Stdin.(*os.File); isFile {
		p.stdin = f
	}
	if p.stdin != nil || p.config.Stdin == nil {
		return nil
	}
	r, w, err := os.Pipe()
	if err != nil {
		return err
	}
	p.stdin = r // when it is collected, it closes, and the copying ends
	go func(from io.Reader) {
		_, _ = io.Copy(w, from)
		_ = w.Close()
	}(p.config.Stdin)
	return nil
}
