package repl

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/signal"
	"strings"
)

// A pipe is a source of lines that nobody is typing.
type pipe struct {
	ctx   context.Context
	in    *bufio.Reader
	out   io.Writer
	lines int // read so far
}

func openPipe(ctx context.Context, in io.Reader, out io.Writer) *pipe {
	return &pipe{ctx: ctx, in: bufio.NewReader(in), out: out}
}

func (p *pipe) readLine(_, offer string) (string, error) {
	if err := p.ctx.Err(); err != nil {
		return "", err
	}
	if offer != "" {
		say(p.out, "%s%s\n", firstPrompt, offer)
		return offer, nil
	}
	line, err := p.in.ReadString('\n')
	if line == "" {
		return "", err
	}
	if p.lines++; p.lines == 1 {
		line = strings.TrimPrefix(line, "\ufeff")
	}
	return strings.TrimRight(line, "\r\n"), nil
}

func (p *pipe) attend(ctx context.Context, _ string, do func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	return do(ctx)
}
