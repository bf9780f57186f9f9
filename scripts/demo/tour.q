/ Welcome to qconnect.nvim. A small fleet is running on this machine.

/ 1. Type :QConnect and Enter, then vwap and Enter. That is a console.
/ 2. Press Ctrl-\ Ctrl-N, then Ctrl-W p, to come back here.
/ 3. Press gs on any statement below.
/ 4. Press 1gs to pick where it goes. Mark several rows with Tab to ask them all.
/ 5. RISK needs a login: user demo, password demo. Then try :QCreds show.
/ Also try :QResult trade, :QHistory, :QCatalog status and :help qconnect. :qa! quits.

whoami
2+2
x:til 5
x*x
trade
