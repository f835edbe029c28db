//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
)

// The supervisor of a kernel needs a real process. Jupyter's own clients try it in .ci/jupyter.
func TestKernelSaysWhyItDied(t *testing.T) {
	t.Parallel()
	dir := must(os.MkdirTemp("", "rhp")) // the name of a socket must be short
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	writeFiles(t, dir, map[string]string{"c.json": `{"transport": "ipc", "ip": "k",
		"shell_port": 1, "control_port": 2, "iopub_port": 3, "stdin_port": 4, "hb_port": 5}`})
	kernel := rhp(t, dir, "kernel", "run", "c.json")
	must(0, kernel.Start())
	connect := func(open func(...zmq4.Option) zmq4.Socket, port int) zmq4.Socket {
		s := open(zmq4.WithID(zmq4.SocketIdentity("client")), zmq4.WithDialerRetry(10*time.Millisecond), zmq4.WithDialerMaxRetries(3000))
		address := fmt.Sprint("ipc://", filepath.Join(dir, "k-"), port)
		err := s.Dial(address)
		for tries := 0; err != nil && tries < 3; tries++ { // it may have reached the last of a dying process
			err = s.Dial(address)
		}
		must(0, err)
		return s
	}
	dealer := func(options ...zmq4.Option) zmq4.Socket { return zmq4.NewDealer(t.Context(), options...) }
	shell := connect(dealer, 1)
	execute := func(code string) {
		request := strings.Fields(`<IDS|MSG> unsigned {"msg_type":"execute_request"} {} {}`)
		must(0, shell.Send(zmq4.NewMsgFromString(append(request, fmt.Sprintf(`{"code": %q}`, code)))))
	}

	// An interrupt ends the program that a cell has started, and with it the writing end of this pipe.
	fifo := filepath.Join(dir, "fifo")
	must(0, syscall.Mkfifo(fifo, 0o600))
	execute(fmt.Sprintf(`exec.Command("/bin/sh", "-c", "(echo; exec %s 600) > fifo; true").Run()`, must(exec.LookPath("sleep"))))
	held := must(os.Open(fifo))
	must(held.Read(make([]byte, 1)))
	must(0, kernel.Process.Signal(os.Interrupt))
	must(io.ReadAll(held))
	if reply := bytes.Join(must(shell.Recv()).Frames, nil); !bytes.Contains(reply, []byte(`"Interrupt"`)) {
		t.Errorf("the reply is %s", reply)
	}

	execute("var mu sync.Mutex; mu.Unlock()")
	if _, err := shell.Recv(); err == nil {
		t.Fatal("the kernel has lived")
	}
	reply := bytes.Join(must(connect(dealer, 1).Recv()).Frames, nil)
	if !bytes.Contains(reply, []byte(`"fatal error: sync: unlock of unlocked mutex"`)) || kernel.Wait() == nil {
		t.Errorf("the reply is %s", reply)
	}
}
