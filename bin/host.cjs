require("./launch.cjs")("nvim");
