"""Tries the installed kernel with Jupyter's own client. .ci/jupyter runs this."""

import signal
import unittest

import jupyter_kernel_test
from jupyter_client.utils import run_sync

LINE = "figure.Lines(rh.Series{X: []float64{0, 1}, Y: []float64{0, 1}})"


class Kernel(jupyter_kernel_test.KernelTests):
    kernel_name = "rhp"
    language_name = "go"
    file_extension = ".go"
    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "oops")'
    code_generate_error = 'panic("no")'
    code_inspect_sample = "rh.Solve"
    completion_samples = [{"text": "rh.Segm", "matches": {"Segment"}}, {"text": ":ty", "matches": {"type"}}]
    complete_code_samples = ["1", "x := 2\nx", ":vars"]
    incomplete_code_samples = ["for {", "1 +", "s := `a"]
    code_execute_result = [
        {"code": "6*7", "result": "42"},
        {"code": "rh.Identity(1)", "mime": "text/latex", "result": r"$\displaystyle\begin{pmatrix}1\end{pmatrix}$"},
    ]
    code_display_data = [{"code": f"[]*figure.Figure{{{LINE}, {LINE}}}", "mime": "image/png"}]
    code_history_pattern = "6?7"
    supported_history_operations = ("tail", "range", "search")
    test_pager = test_clear_output = None  # the kernel has neither

    def test_interrupt_keeps_the_session(self):
        self.flush_channels()
        self.execute_helper("n := 1")
        for interrupt in self.km.interrupt_kernel, lambda: self.km.signal_kernel(signal.SIGINT):
            self.kc.execute('n = 2; fmt.Println("running"); for {}')
            while run_sync(self.kc.iopub_channel.get_msg)(timeout=15)["msg_type"] != "stream":
                pass
            interrupt()
            self.assertEqual(self.get_non_kernel_info_reply(timeout=15)["content"]["ename"], "Interrupt")
            self.flush_channels()
            self.assertEqual(self.execute_helper("n")[1][0]["content"]["data"]["text/plain"], "1")
        self.assertTrue(self.kc.hb_channel.is_beating())

    def test_wrong_signature_is_ignored(self):
        self.flush_channels()
        self.execute_helper("m := 1")
        key, self.kc.session.key = self.kc.session.key, b"wrong"
        self.kc.execute("m = 2")
        self.kc.session.key = key
        self.assertEqual(self.execute_helper("m")[1][0]["content"]["data"]["text/plain"], "1")


if __name__ == "__main__":
    unittest.main()
