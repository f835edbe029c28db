package kernel

import (
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"rhp/interp"
	"rhp/interp/repl"
)

// A query is a request of the shell, with the fields that the contents of any kind may have.
type query struct {
	request
	Code         string            `json:"code"`
	Cursor       int               `json:"cursor_pos"` // in code points
	Silent       bool              `json:"silent"`
	StoreHistory bool              `json:"store_history"`
	StopOnError  bool              `json:"stop_on_error"`
	Expressions  map[string]string `json:"user_expressions"`

	Access               string `json:"hist_access_type"`
	Output               bool   `json:"output"`
	Unique               bool   `json:"unique"`
	Pattern              string `json:"pattern"`
	N                    int    `json:"n"`
	Session, Start, Stop int
}

// split returns the code before and after the cursor.
func (q query) split() (before, after string) {
	runes := []rune(q.Code)
	at := min(max(q.Cursor, 0), len(runes))
	return string(runes[:at]), string(runes[at:])
}

var handlers = map[string]func(*kernel, context.Context, query) object{
	"execute_request":     (*kernel).execute,
	"complete_request":    (*kernel).complete,
	"inspect_request":     (*kernel).inspect,
	"is_complete_request": (*kernel).isComplete,
	"history_request":     (*kernel).recall,
}

func (k *kernel) flush() {
	k.stdout.flush()
	k.stderr.flush()
}

// direct sends output to a cell, or nowhere if it is silent. With no cell, the latest gets it again.
func (k *kernel) direct(q query) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.silent = q.Silent; !q.Silent && q.header != nil {
		k.cell = q.request
	}
}

func (k *kernel) execute(ctx context.Context, q query) object {
	if q.StoreHistory && !q.Silent {
		k.count, k.history = k.count+1, append(k.history, q.Code)
	}
	k.flush()
	if k.direct(q); q.Silent {
		defer k.direct(query{})
	}
	k.output("execute_input", object{"code": q.Code, "execution_count": k.count})

	k.overseer.record(errand{
		Header: q.header, Running: true, Identity: []byte(q.from.identity), Route: q.route, Count: k.count,
	})

	err := k.repl.Cell(ctx, k.count, q.Code, func(v repl.Shown) error { return k.gallery.value(v, k.count) })
	k.gallery.close()
	if k.flush(); err != nil && ctx.Err() != nil { // a function that is stopped while it is drawn panics
		err = ctx.Err()
	}

	reply := object{"payload": []object{}, "user_expressions": object{}}
	if exit, ok := errors.AsType[*interp.ExitError](err); ok && exit.Code == 0 {
		reply["payload"] = []object{{"source": "ask_exit", "keepkernel": false}}
	} else if err != nil {
		reply = failure(err)
		k.output("error", reply)
		if reply["status"] = "error"; q.StopOnError && !q.Silent {
			time.Sleep(abortWindow)
			k.doomed = len(k.requests)
		}
	} else {
		reply["user_expressions"] = k.evaluate(ctx, q.Expressions)
	}
	reply["execution_count"] = k.count
	return reply
}

// evaluate returns the value or the error of each of the expressions that a client asks for after a cell.
func (k *kernel) evaluate(ctx context.Context, expressions map[string]string) object {
	results := object{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		var result object
		err := guarded(func() error {
			v, err := k.repl.Peek(ctx, expressions[name])
			if err == nil {
				var forms []form
				if forms, err = display(v.Value, v.Text); err == nil {
					result = forms[len(forms)-1].content()
					result["status"] = "ok"
				}
			}
			return err
		})
		if err != nil {
			result = failure(err)
			result["status"] = "error"
		}
		results[name] = result
	}
	k.flush()
	return results
}

// failure describes an error in the prompt's words.
func failure(err error) object {
	var report strings.Builder
	repl.Report(&report, err)
	name, value := "Error", err.Error()
	switch {
	case errors.As(err, new(scanner.ErrorList)):
		name = "CompileError"
	case errors.As(err, new(*interp.PanicError)):
		name = "Panic"
	case errors.As(err, new(*interp.ExitError)):
		name = "Exit"
		fmt.Fprintln(&report, err)
	case errors.Is(err, context.Canceled):
		name, value = "Interrupt", "interrupted"
	}
	return object{"ename": name, "evalue": value, "traceback": strings.Split(strings.TrimRight(report.String(), "\n"), "\n")}
}

func (k *kernel) complete(_ context.Context, q query) object {
	before, _ := q.split()
	word, choices := k.repl.Complete(before)
	end := utf8.RuneCountInString(before)
	return object{
		"matches": append([]string{}, choices...), "cursor_start": end - utf8.RuneCountInString(word), "cursor_end": end, "metadata": object{},
	}
}

func (k *kernel) inspect(_ context.Context, q query) object {
	page, data := k.repl.Inspect(q.split()), object{}
	if page != "" {
		data["text/plain"] = page
	}
	return object{"found": page != "", "data": data, "metadata": object{}}
}

func (k *kernel) isComplete(_ context.Context, q query) object {
	if repl.Incomplete(q.Code) {
		return object{"status": "incomplete", "indent": ""}
	}
	return object{"status": "complete"}
}

// ownSession is the number of this kernel's history. A client may also call it 0, and earlier ones -1 and so on.
const ownSession = 1

// recall answers from the cells of this kernel. It keeps no outputs, and no earlier sessions.
func (k *kernel) recall(_ context.Context, q query) object {
	glob := regexp.MustCompile(`(?s)^` + strings.NewReplacer(`\*`, `.*`, `\?`, `.`).Replace(regexp.QuoteMeta(q.Pattern)) + `$`)
	entries := [][]any{}
	for i, code := range k.history {
		switch line := i + 1; {
		case q.Access == "range" && q.Session != 0 && q.Session != ownSession:
		case q.Access == "range" && (line < q.Start || q.Stop > 0 && line >= q.Stop):
		case q.Access == "search" && (q.Pattern != "" && !glob.MatchString(code) || q.Unique && slices.Contains(k.history[line:], code)):
		case q.Output:
			entries = append(entries, []any{ownSession, line, []any{code, nil}})
		default:
			entries = append(entries, []any{ownSession, line, code})
		}
	}
	if q.N > 0 && q.Access != "range" {
		entries = entries[max(0, len(entries)-q.N):]
	}
	return object{"history": entries}
}
