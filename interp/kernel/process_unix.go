//go:build unix

package kernel

import (
	"context"
	"os"
	"syscall"
	"time"
)

// ownGroup makes a worker the leader of a process group, which the programs that its cells start then share.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// interruptGroup does to a worker's programs what Ctrl-C would on a terminal.
func interruptGroup(leader int) { _ = syscall.Kill(-leader, syscall.SIGINT) } // there may be none left

// watchParent calls gone when the Jupyter that started this process has ended, unless ctx ends first.
func watchParent(ctx context.Context, gone func()) {
	if os.Getenv("JPY_PARENT_PID") == "" {
		return
	}
	for parent, ticks := os.Getppid(), time.Tick(time.Second); os.Getppid() == parent; {
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
	}
	gone()
}
