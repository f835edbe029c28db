package kernel

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
)

// This file is the part of ZMTP 3.1, the protocol of ZeroMQ, that a listening socket with no encryption needs. Anyone
// who can reach a port gets this far without the key, so no length in it is trusted.

// A socketType is the name of a kind of ZeroMQ socket.
type socketType string

const (
	pubSocket    socketType = "PUB"
	repSocket    socketType = "REP"
	routerSocket socketType = "ROUTER"
)

var partners = map[socketType][]socketType{
	pubSocket: {"SUB", "XSUB"}, repSocket: {"REQ", "DEALER"}, routerSocket: {"REQ", "DEALER", "ROUTER"},
}

// A frame has a byte of flags, its size in 1 or 8 bytes, and its body.
const (
	moreFlag, longFlag, commandFlag = 1, 2, 4

	// maxMessage bounds the bytes of a message that comes in. It is far past any cell.
	maxMessage = 64 << 20
	// frameCost is about what an empty frame takes in memory.
	frameCost = 64
)

var errProtocol = errors.New("the peer does not keep to ZMTP 3")

// A packet is a message, or a command of one frame.
type packet struct {
	frames  [][]byte
	command bool
}

func command(name string, data []byte) packet {
	return packet{[][]byte{append(short(name), data...)}, true}
}

// data returns what follows the name, if p is the command of that name.
func (p packet) data(name string) ([]byte, bool) {
	data, ok := bytes.CutPrefix(p.frames[0], short(name))
	return data, ok && p.command
}

// short writes a name after its length.
func short(name string) []byte { return append([]byte{byte(len(name))}, name...) }

func (p packet) write(w io.Writer) error {
	var out []byte
	for i, frame := range p.frames {
		var flags byte
		if p.command {
			flags = commandFlag
		} else if i < len(p.frames)-1 {
			flags = moreFlag
		}
		if len(frame) > 0xFF {
			out = binary.BigEndian.AppendUint64(append(out, flags|longFlag), uint64(len(frame)))
		} else {
			out = append(out, flags, byte(len(frame)))
		}
		out = append(out, frame...)
	}
	_, err := w.Write(out)
	return err
}

func readPacket(r io.Reader) (p packet, err error) {
	for total := uint64(0); ; {
		var header [9]byte
		_, err := io.ReadFull(r, header[:2])
		flags, size := header[0], uint64(header[1])
		if err == nil && flags&longFlag != 0 {
			_, err = io.ReadFull(r, header[2:])
			size = binary.BigEndian.Uint64(header[1:])
		}
		if err != nil {
			return p, err
		} else if total += min(size, maxMessage) + frameCost; total > maxMessage {
			return p, errors.New("the message is too long")
		}
		var body bytes.Buffer // it grows with what comes, and not with what was announced
		if _, err := io.CopyN(&body, r, int64(size)); err != nil {
			return p, err
		}
		if p.frames, p.command = append(p.frames, body.Bytes()), flags&commandFlag != 0; flags&moreFlag == 0 {
			return p, nil
		}
	}
}

// A greeting is a signature, a version, the name of a mechanism of security, and filling.
const (
	greetingSize            = 64
	versionAt, mechanismAt  = 10, 12
	signatureAndVersion     = "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x01"
	mechanism, majorVersion = "NULL\x00", 3
)

// handshake greets a peer as a socket of the given type, and returns the identity that it gives.
func handshake(conn io.ReadWriter, kind socketType) (identity string, err error) {
	greeting := make([]byte, greetingSize)
	copy(greeting, signatureAndVersion+mechanism)
	if _, err := conn.Write(greeting); err != nil {
		return "", err
	} else if _, err := io.ReadFull(conn, greeting); err != nil {
		return "", err
	} else if greeting[0] != signatureAndVersion[0] || greeting[versionAt] < majorVersion ||
		!bytes.HasPrefix(greeting[mechanismAt:], []byte(mechanism)) {
		return "", errProtocol
	}
	own := append(binary.BigEndian.AppendUint32(short("Socket-Type"), uint32(len(kind))), kind...)
	if err := command("READY", own).write(conn); err != nil {
		return "", err
	}
	ready, err := readPacket(conn)
	if err != nil {
		return "", err
	}
	data, ok := ready.data("READY")
	theirs := properties(data)
	if !ok || !slices.Contains(partners[kind], socketType(theirs["socket-type"])) {
		return "", errProtocol
	} else if kind != routerSocket { // only a router knows its peers by name
		return "", nil
	}
	return theirs["identity"], nil
}

// properties returns the values in the command READY by their names in lower case, or nil if it is malformed.
func properties(data []byte) map[string]string {
	const sizeSize = 4
	all := map[string]string{}
	for len(data) > 0 {
		nameEnd := 1 + int(data[0])
		if len(data) < nameEnd+sizeSize {
			return nil
		}
		name, size, rest := data[1:nameEnd], binary.BigEndian.Uint32(data[nameEnd:]), data[nameEnd+sizeSize:]
		if uint64(size) > uint64(len(rest)) {
			return nil
		}
		all[strings.ToLower(string(name))], data = string(rest[:size]), rest[size:]
	}
	return all
}

// pong returns the answer to the command PING. That has a time to live, and then a context, which is sent back.
func pong(in packet) (packet, bool) {
	const ttlSize, maxContext = 2, 16
	data, ok := in.data("PING")
	if !ok || len(data) < ttlSize {
		return packet{}, false
	}
	return command("PONG", data[ttlSize:min(len(data), ttlSize+maxContext)]), true
}
