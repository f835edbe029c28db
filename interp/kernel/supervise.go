package kernel

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"time"

	"rhp/interp"
)

// Go cannot recover from a race on a map or a lack of memory, and writes why only to the process's standard error,
// which no notebook shows. So cells run in a worker process, and the one that Jupyter has started supervises it:
//
//   - each byte on the worker's standard input is an interrupt, and the end of that input stops it;
//   - on its standard output it writes an errand as each cell starts and ends;
//   - if it dies, the supervisor takes over its ports, fails the cell with what it wrote last, and exits. Jupyter then
//     starts a new kernel.

// workerVariable is set in the environment of a worker.
const workerVariable = "RHP_KERNEL_WORKER"

const (
	// returnTime is how long the supervisor waits for clients, whose sockets try again every tenth of a second or two.
	returnTime = 2 * time.Second
	// settleTime, after the first of them, is for the others and for their subscriptions.
	settleTime = 400 * time.Millisecond
)

// An errand is what it takes to answer the latest cell.
type errand struct {
	Header   []byte
	Running  bool // it has had no reply
	Identity []byte
	Route    [][]byte
	Count    int
}

// Serve runs a kernel as a connection file says, until a client shuts it down, ctx ends, or the Jupyter that started it
// does. The version is the one that it reports. Serve starts this program again with the same arguments, and that must
// call Serve too.
func Serve(ctx context.Context, connectionFile, version string) error {
	if os.Getenv(workerVariable) != "" {
		return work(ctx, connectionFile, version)
	}
	k, err := newKernel(connectionFile)
	if err != nil {
		return err
	}
	latest, lastWords, err := supervise(ctx)
	exit, died := errors.AsType[*exec.ExitError](err)
	if !died {
		return err
	}
	if latest.Header != nil {
		if err := k.mourn(latest, append(lastWords, obituary(exit))); err != nil {
			return err
		}
	}
	return &interp.ExitError{Code: max(1, exit.ExitCode())}
}

// work is Serve in the worker.
func work(ctx context.Context, connectionFile, version string) error {
	_ = os.Unsetenv(workerVariable)                      // it is set, so this cannot fail
	signal.Notify(make(chan os.Signal, 1), os.Interrupt) // those are for the programs that cells start
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	interrupts, orders, errands := make(chan os.Signal), os.Stdin, json.NewEncoder(os.Stdout)
	go func() {
		defer stop()
		for {
			if _, err := orders.Read(make([]byte, 1)); err != nil {
				return
			}
			interrupts <- os.Interrupt
		}
	}()
	defer interruptGroup(os.Getpid())
	return serve(ctx, connectionFile, version, overseer{
		interrupts:  interrupts,
		interrupted: func() { interruptGroup(os.Getpid()) },
		record:      func(e errand) { _ = errands.Encode(e) }, // if the supervisor has gone, the orders end too
	})
}

// supervise runs a worker to its end, and returns its latest errand and the reason that it gave for dying.
func supervise(ctx context.Context) (latest errand, lastWords []string, err error) {
	program, err := os.Executable()
	if err != nil {
		return latest, nil, err
	}
	worker := exec.Command(program, os.Args[1:]...)
	worker.Env, worker.SysProcAttr = append(os.Environ(), workerVariable+"=1"), ownGroup()
	orders, err1 := worker.StdinPipe()
	errands, err2 := worker.StdoutPipe()
	log, err3 := worker.StderrPipe()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	if err := errors.Join(err1, err2, err3); err != nil {
		return latest, nil, err
	} else if err := worker.Start(); err != nil {
		return latest, nil, err
	}
	defer interruptGroup(worker.Process.Pid)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go watchParent(ctx, stop)
	go func() {
		for {
			select {
			case <-interrupts:
				_, _ = orders.Write([]byte{0}) // a worker that has gone needs none
			case <-ctx.Done():
				_ = orders.Close()
				return
			}
		}
	}()
	reason := make(chan []string)
	go func() { reason <- causeOfDeath(io.TeeReader(log, forgiving{os.Stderr})) }()
	for records := json.NewDecoder(errands); ; {
		var next errand
		if records.Decode(&next) != nil {
			break
		}
		latest = next
	}
	_, _ = io.Copy(io.Discard, errands) // a cell has written there, by some other way than os.Stdout
	lastWords = <-reason
	return latest, lastWords, worker.Wait()
}

// A forgiving writer never fails.
type forgiving struct{ io.Writer }

func (f forgiving) Write(p []byte) (int, error) {
	_, _ = f.Writer.Write(p)
	return len(p), nil
}

// causeOfDeath reads a worker's standard error to its end, and returns the lines in which Go says why it gives up.
// The stacks that follow are those of the interpreter, which would tell the user nothing.
func causeOfDeath(log io.Reader) (lines []string) {
	const maxLines = 10
	for scanner := bufio.NewScanner(log); scanner.Scan(); {
		line := scanner.Text()
		starts := func(word string) bool { return strings.HasPrefix(line, word) }
		if slices.ContainsFunc([]string{"fatal error: ", "panic: ", "runtime: ", "SIG"}, starts) &&
			!slices.Contains(lines, line) && len(lines) < maxLines {
			lines = append(lines, line)
		}
	}
	_, _ = io.Copy(io.Discard, log) // after a line that is too long
	return lines
}

func obituary(exit *exec.ExitError) string {
	how := exit.Error()
	if how == "signal: killed" {
		how += ", perhaps for lack of memory"
	}
	return fmt.Sprintf("The kernel has died (%s), and all its definitions are lost.", how)
}

// mourn tells the clients of a dead worker why it died.
func (k *kernel) mourn(latest errand, report []string) error {
	sockets, err := k.listen(func(request) {})
	for _, s := range sockets {
		defer s.close()
		go s.accept()
	}
	if err != nil {
		return err
	}
	for start := time.Now(); !k.iopub.connected() && time.Since(start) < returnTime; {
		time.Sleep(acceptPause)
	}
	time.Sleep(settleTime)
	client := &peer{socket: k.shell, identity: string(latest.Identity)}
	cell := request{from: client, route: latest.Route, header: latest.Header}
	content := object{"ename": "KernelDied", "evalue": strings.Join(report, "\n"), "traceback": report}
	if k.publish(cell, "error", content); latest.Running {
		content["status"], content["execution_count"] = "error", latest.Count
		client.send(k.encode(cell.route, cell.header, "execute_reply", content))
		k.publish(cell, "status", object{"execution_state": "idle"})
	}
	return nil
}
