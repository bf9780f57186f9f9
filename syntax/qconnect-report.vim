syntax match QConnectHeader /\%1l.*\|^== .*/
syntax match QConnectUp /^up\>/
syntax match QConnectDown /^\(down\|failed\)\>\|^'.*/
syntax match QConnectNeedsLogin /^needs-login\>/
