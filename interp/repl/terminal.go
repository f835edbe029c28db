package repl

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/peterh/liner"
	"golang.org/x/term"
)

// patience is how long an input runs before the terminal echoes again, as a
// script that reads from it needs. The lines of a pasted block are quicker, so
// what is still to come of the block is not echoed twice.
const patience = 100 * time.Millisecond

// instant is longer than keys that arrive together take to be seen, and shorter
// than a person takes between two keys.
const instant = 5 * time.Millisecond

// A terminal is a source of lines that a person edits.
type terminal struct {
	repl            *REPL
	editor          *liner.State
	normal, editing liner.ModeApplier // nil if unknown
	history         history
	interrupts      chan os.Signal
	pending         string
	keyboard        keyboard
	reading         chan reply // of a plain read that outlasted a Ctrl-C
}

func onTerminal() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd()))
}

func terminalMode() liner.ModeApplier {
	if mode, err := liner.TerminalMode(); err == nil {
		return mode
	}
	return nil
}

func apply(mode liner.ModeApplier) {
	if mode != nil {
		_ = mode.ApplyMode() // a terminal that has gone fails the next read
	}
}

func openTerminal(r *REPL) *terminal {
	t := &terminal{repl: r, normal: terminalMode(), interrupts: make(chan os.Signal, 1)}
	signal.Notify(t.interrupts, os.Interrupt)
	t.editor = liner.NewLiner()
	t.editing, t.keyboard = terminalMode(), openKeyboard()
	t.editor.SetCtrlCAborts(true)
	t.editor.SetMultiLineMode(true)
	t.editor.SetTabCompletionStyle(liner.TabPrints)
	t.editor.SetWordCompleter(t.complete)
	var err error
	t.history, err = findHistory()
	t.checkHistory(err)
	lines, err := t.history.load()
	t.checkHistory(err)
	for _, line := range lines {
		t.editor.AppendHistory(line)
	}
	return t
}

func (t *terminal) close() {
	_ = t.editor.Close() // it only restores the mode
	signal.Stop(t.interrupts)
	t.keyboard.close()
}

// checkHistory gives up on a history file after its first error.
func (t *terminal) checkHistory(err error) {
	if err != nil {
		say(t.repl.err, "note: the history is not kept: %v\n", err)
		t.history = ""
	}
}

func (t *terminal) readLine(pending, offer string) (string, error) {
	prompt := firstPrompt
	if t.pending = pending; pending != "" {
		prompt = morePrompt
	}
	line, err := t.prompt(prompt, offer)
	if errors.Is(err, liner.ErrPromptAborted) {
		return "", errAbandoned
	}
	// An editor that cannot draw shows no offer, and Enter accepts it unseen.
	if err == nil && line == "" && offer != "" {
		say(t.repl.out, "%s%s\n", prompt, offer)
		line = offer
	}
	return line, err
}

type reply struct {
	line string
	err  error
}

// narrowest is the least width at which the editor edits.
const narrowest = len(firstPrompt) + 10

// prompt reads a line. Where the editor cannot draw, as with TERM=dumb, it leaves
// the line to the terminal, and Ctrl-C comes as a signal while the read goes on.
func (t *terminal) prompt(prompt, offer string) (string, error) {
	if t.reading != nil {
		say(t.repl.out, "%s", prompt)
	} else if width, _, _ := term.GetSize(int(os.Stdout.Fd())); liner.TerminalSupported() && width >= narrowest {
		return t.editor.PromptWithSuggestion(prompt, offer, -1)
	} else {
		t.reading = make(chan reply, 1)
		go func(to chan<- reply) {
			line, err := t.editor.Prompt(prompt)
			to <- reply{line, err}
		}(t.reading)
	}
	select {
	case <-t.interrupts:
	case r := <-t.reading:
		select {
		case <-t.interrupts: // it was typed before the line, and has been overtaken
			t.reading <- r
		case <-time.After(instant):
			t.reading = nil
			return r.line, r.err
		}
	}
	say(t.repl.out, "\n")
	return "", liner.ErrPromptAborted
}

func (t *terminal) attend(ctx context.Context, input string, do func(context.Context) error) error {
	for _, line := range historyLines(input) {
		t.editor.AppendHistory(line)
		t.checkHistory(t.history.add(line))
	}
	select {
	case <-t.interrupts: // meant for an earlier input
	default:
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done, watched := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(watched)
		for slow := time.After(patience); ; {
			select {
			case <-slow:
				apply(t.normal)
			case <-t.interrupts:
				say(t.repl.out, "\n")
				cancel()
			case <-done:
				apply(t.editing)
				return
			}
		}
	}()
	t.keyboard.allow(true)
	err := do(ctx)
	t.keyboard.allow(false)
	close(done)
	<-watched
	// The editor would erase output that lacks its newline. A row of spaces
	// moves to the next line only if this one has been started.
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && t.repl.silent && liner.TerminalSupported() {
		say(t.repl.out, "%*s\r", width, "")
	}
	return err
}

// complete answers the Tab key at position pos, counted in runes. With nothing
// to complete a tab is white space, and so is one in pasted code.
func (t *terminal) complete(line string, pos int) (head string, choices []string, tail string) {
	runes := []rune(line)
	before, tail := string(runes[:pos]), string(runes[pos:])
	defer func() {
		if recover() != nil { // unfinished code is checked, and a fault in that must not cost the session
			head, choices = before, nil
		}
	}()
	switch {
	case inString(t.pending + before):
		return before, []string{"\t"}, tail
	case strings.TrimSpace(before) == "":
		return before, []string{"    "}, tail
	}
	if head, choices = t.repl.complete(t.pending, before); len(choices) == 0 {
		return before, []string{" "}, tail
	}
	// Keys typed ahead arrive as a paste does. They still complete what no code has:
	// a part of a command, or of a field or method.
	word := before[len(head):]
	partial := word != "" && !slices.Contains(choices, word) && (strings.HasSuffix(head, ".") || strings.TrimSpace(head) == ":")
	if !partial && t.keysWaiting() {
		return before, []string{" "}, tail
	}
	return head, choices, tail
}

// keysWaiting reports whether more keys came with the one that the editor is handling.
// The editor has read them already, into a queue that it does not export.
func (t *terminal) keysWaiting() bool {
	time.Sleep(instant)
	if queue := reflect.ValueOf(t.editor).Elem().FieldByName("next"); queue.Kind() == reflect.Chan {
		return queue.Len() > 0
	}
	return consoleKeysWaiting()
}

// A keyboard is the os.Stdin of the user's code: the terminal, opened a second
// time so that reads can be ended. Otherwise an interrupted fmt.Scan would go on
// to take keys from the editor. It is zero where the system has no such thing.
type keyboard struct{ file, original *os.File }

func openKeyboard() keyboard {
	file, err := os.Open("/dev/tty")
	if err != nil {
		return keyboard{}
	}
	k := keyboard{file, os.Stdin}
	os.Stdin = file
	return k
}

// allow lets reads wait for keys, or makes them fail, those that are waiting too.
func (k keyboard) allow(reads bool) {
	var deadline time.Time
	if !reads {
		deadline = time.Unix(1, 0)
	}
	_ = k.file.SetReadDeadline(deadline) // not every terminal has deadlines
}

func (k keyboard) close() {
	if k.file != nil {
		os.Stdin = k.original
		_ = k.file.Close() // nothing was written
	}
}
